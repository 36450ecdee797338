"""`report`: what this board is, and how fast and how full it is measured to be."""

import gc
import sys

from blockpost import VERSION, marks
from blockpost.compat import ON_CPYTHON, const
from blockpost.console.console import arguments
from blockpost.errors import Mistake
from blockpost.layout.text import quote
from blockpost.logic.events import NO_YES
from blockpost.logic.timers import CLOCK_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.console.console import Console, Reply

_USAGE = "report [SECONDS], from 1 to 99"
_STEP_MS = const(20)


class _Stopwatch:
    def __init__(self, ticks_us: "Any") -> None:
        self.scans = self.total_us = self.longest_us = 0
        self._ticks_us = ticks_us
        self._last = -1

    def lap(self, _: int) -> None:
        now = self._ticks_us() & CLOCK_MASK
        if self._last >= 0:
            took_us = (now - self._last) & CLOCK_MASK
            self.scans += 1
            self.total_us += took_us
            self.longest_us = max(self.longest_us, took_us)
        self._last = now


def _time_scans(console: "Console", seconds: int) -> "Reply":
    controller = console.controller
    watch = _Stopwatch(controller.platform.time.ticks_us)
    pollers, lap, began = controller.io.pollers, watch.lap, controller.now
    pollers.append(lap)
    try:
        # What is typed may be `stop`, so it cuts the measuring short.
        while (controller.now - began) & CLOCK_MASK < 1000 * seconds and not console.typed_ahead():
            yield _STEP_MS
    finally:
        pollers.remove(lap)
    mean_us = watch.total_us // max(1, watch.scans)
    yield f"scan count={watch.scans} mean_us={mean_us} longest_us={watch.longest_us}"


def _memory(ticks_us: "Any") -> str:
    heap: Any = gc
    began = ticks_us()
    heap.collect()
    took_us = (ticks_us() - began) & CLOCK_MASK
    return f"memory free={heap.mem_free()} used={heap.mem_alloc()} collect_us={took_us}"


def report(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 1, _USAGE)
    seconds = words[0] if words else "2"
    if not 0 < len(seconds) < 3 or seconds.strip("0123456789") or not int(seconds):
        raise Mistake("write: " + _USAGE)
    platform, plan, python = console.controller.platform, console.railroad.plan, sys.implementation
    release = ".".join([str(number) for number in python.version[:3]])
    board = quote(getattr(python, "_machine", sys.platform))
    yield f"blockpost version={VERSION} {python.name}={release} board={board}"
    yield (
        f"layout blocks={len(plan.blocks)} cabs={len(plan.cabs)} turnouts={len(plan.turnouts)} "
        f"signals={len(plan.signals)}"
    )
    restarted, crashed = platform.files.exists(marks.RESTARTS), platform.files.exists(marks.CRASH)
    yield f"health restarted={NO_YES[restarted]} crash_file={NO_YES[crashed]}"
    yield from _time_scans(console, int(seconds))
    if not ON_CPYTHON:
        yield _memory(platform.time.ticks_us)
    if platform.emulated:
        yield "this board is emulated, so its times mean little"
