"""The benchmark's part on the chip. It prints each result as a line `@ NAME VALUE`."""

import gc
import sys
import time

from blockpost import supervisor  # noqa: F401 (it takes memory on a board)
from blockpost.controller import Controller
from blockpost.frames import ROUNDS, clear_the_way
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import AFTER_NEXT, AVAILABLE, DARK, IN_USE, NEXT, RULES, TAKEN_UP
from blockpost.platform import pico

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.logic.railroad import Railroad
    from blockpost.platform import Platform

_clock: "Any" = time
_heap: "Any" = gc


def _free() -> int:
    gc.collect()
    return int(_heap.mem_free())


def _platform() -> "Platform":
    """As main.py and the supervisor leave things."""
    sys.modules.pop("rp2", None)
    platform = pico()
    platform.restart = platform.machine.soft_reset
    return platform


def memory(reserve: int) -> None:
    """Load with `reserve` bytes held back throughout, which proves that much free at any peak."""
    ballast = [bytearray(1008) for _ in range(-(-reserve // 1024))]
    held = 1024 * len(ballast)
    controller = Controller(_platform())
    for _ in range(100):
        controller.scan()
    print("@ blocks", len(controller.railroad.plan.blocks))
    print("@ running", _free() + held)


def _polled_aspect(railroad: "Railroad", cab: int, block: int) -> int:
    """The aspect table read the obvious way, for a train of this cab in this block."""
    track, state = railroad.track, railroad.occupancy.state
    leaving = 2 * block + railroad.cabs.all[cab].direction
    conditions = []
    for _ in (NEXT, AFTER_NEXT):
        entry = track.beyond[leaving]
        if not track.lined[leaving] or railroad.holds.holder[entry >> 1] not in (NONE, cab):
            conditions.append(IN_USE)
        else:
            conditions.append(TAKEN_UP if state[entry >> 1] else AVAILABLE)
            leaving = entry ^ 1
    for _, where, condition, aspect, _ in RULES:
        if conditions[where] == condition:
            return aspect
    return DARK


def _baseline_us(railroad: "Railroad") -> int:
    cabs, blocks = len(railroad.plan.cabs), len(railroad.plan.blocks)
    aspects = bytearray(cabs * blocks)
    gc.collect()
    for _ in range(ROUNDS):
        clear_the_way(_clock.ticks_us)  # or slow calls would flatter the scan
    began = _clock.ticks_us()
    for cab in range(cabs):
        for block in range(blocks):
            aspects[cab * blocks + block] = _polled_aspect(railroad, cab, block)
    return int(_clock.ticks_diff(_clock.ticks_us(), began))


def timing(flag_gpio: int) -> None:
    """Scan until the computer raises the flag; the computer times the scans at the pins."""
    platform = _platform()
    flag = platform.machine.Pin(flag_gpio, platform.machine.Pin.IN)
    controller = Controller(platform)
    controller.railroad.settle()
    scan, feed = controller.scan, platform.machine.WDT(timeout=8000).feed
    print("@ ready 1")
    while not flag():
        scan()
        feed()
    gc.disable()
    before = _heap.mem_alloc()
    for _ in range(1000):
        scan()
        feed()
    print("@ alloc_bytes", _heap.mem_alloc() - before)
    gc.enable()
    print("@ baseline_us", _baseline_us(controller.railroad))
