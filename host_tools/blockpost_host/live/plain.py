"""The console with no terminal: lines in, replies out, and a status line now and then."""

import asyncio
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress

from blockpost.layout.limits import MAX_LINE_BYTES
from blockpost_host.live.engine import Engine
from blockpost_host.live.typed import answer
from blockpost_host.protocol import NOTICE

_STATUS_S = 2


def read_typed(loop: asyncio.AbstractEventLoop, lines: asyncio.Queue[bytes | None]) -> None:
    """In a thread, since not every kind of standard input can be polled."""

    def put(line: bytes | None) -> None:
        asyncio.run_coroutine_threadsafe(lines.put(line), loop).result()

    partial = b""
    with suppress(OSError, RuntimeError, CancelledError):  # no input at all, or the run is over
        # If it was closed from the start, its number has since been given to something else.
        while sys.stdin and (data := os.read(0, 65536)):
            *whole, partial = (partial + data).replace(b"\r", b"\n").split(b"\n")
            partial = partial[: MAX_LINE_BYTES + 1]  # enough to be refused as too long
            for line in filter(None, whole):
                put(line[: MAX_LINE_BYTES + 1])
        if partial:
            put(partial)
        put(None)


def in_background() -> bool:
    """As after `make run &`: the terminal is there, but it is the shell's."""
    try:
        return sys.platform != "win32" and os.tcgetpgrp(1) != os.getpgrp()
    except OSError:
        return False


async def _answer(engine: Engine) -> None:
    lines: asyncio.Queue[bytes | None] = asyncio.Queue(1)
    loop = asyncio.get_running_loop()
    threading.Thread(target=read_typed, args=(loop, lines), daemon=True).start()
    scripted = False
    while (line := await lines.get()) is not None and not engine.finished.is_set():
        scripted = True
        print(answer(engine, line.decode("utf-8-sig", "replace")), flush=True)
    if scripted:  # a service has no input at all, and runs on
        engine.finished.set()


async def _report(engine: Engine, tell_violations: Callable[[], None]) -> None:
    while True:
        for name, cab in {} if in_background() else engine.states("cab").items():
            keys = ("front", "direction", "aspect", "speed")
            if cab["state"] == "running":
                print(f"{NOTICE}cab {name}", *(f"{key}={cab[key]}" for key in keys))
        tell_violations()
        await asyncio.sleep(_STATUS_S)


async def run_plain(engine: Engine, greeting: list[str]) -> None:
    if hasattr(signal, "SIGTTIN"):  # or reading the terminal would suspend a background job
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    for line in greeting:
        print(NOTICE + line, flush=True)
    engine.on_notice.append(lambda text: print(NOTICE + text, flush=True))
    told = 0

    def tell_violations() -> None:
        nonlocal told
        for violation in engine.session.violations[told:]:
            print(f"{NOTICE}violation: {violation}")
        told = len(engine.session.violations)
        print(end="", flush=True)  # a service may have no standard output either

    try:
        await asyncio.gather(_answer(engine), _report(engine, tell_violations))
    finally:
        with suppress(BrokenPipeError):
            tell_violations()  # a script may end between two reports
