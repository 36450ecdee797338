"""Runs under the MicroPython interpreter: times loading, and one train's crossing of a gap.

The whole controller runs, on a board whose only life is its input registers.
"""

import gc
import time

from blockpost.controller import Controller
from blockpost.platform import Files, Platform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_clock: "Any" = time


class _Part:
    IN = OUT = PULL_UP = 0
    inputs = bytearray()

    def __init__(self, *arguments: "Any", **keywords: "Any") -> None:
        pass

    def __call__(self, *arguments: "Any") -> int:
        return 0

    value = write = duty_u16 = read_u16 = __call__

    def write_readinto(self, sent: bytes, received: bytearray) -> None:
        if not _Part.inputs:
            _Part.inputs = bytearray(b"\xff" * (len(sent) - 1) + sent[:1])
        received[:] = _Part.inputs


class _Board:
    """Serves as the machine, the time and the port."""

    Pin = SPI = PWM = ADC = _Part
    now = 0

    def ticks_ms(self) -> int:
        return self.now

    def ticks_us(self) -> int:
        return 0

    def read(self) -> int:
        return -1

    def write(self, data: bytes, start: int) -> int:
        return len(data) - start


def measure(folder: str, first: str, second: str, crossings: int) -> None:
    board = _Board()
    began = _clock.ticks_us()
    controller = Controller(Platform(board, board, board, Files(folder)))
    print("@ load", _clock.ticks_diff(_clock.ticks_us(), began))
    railroad, wiring = controller.railroad, controller.railroad.plan.wiring
    cab = railroad.cabs.all[0]
    here, there = (railroad.plan.blocks.need(name) for name in (first, second))

    def scan_after(*waits_ms: int) -> None:
        for wait_ms in waits_ms:
            board.now += wait_ms
            controller.scan()

    def flip_detector(block: int) -> None:
        pin = (wiring.leads["block", "detector"][block] >> 1) - wiring.chips[1].first
        _Part.inputs[pin >> 3] ^= 1 << (pin & 7)
        scan_after(1, 4)

    flip_detector(here)
    scan_after(6000)
    railroad.taking.start(cab, here, 1)
    costs = []
    for _ in range(crossings):
        scan_after(100, 100, 100, 100)
        railroad.coupling.advance(cab, there)
        gc.collect()
        began = _clock.ticks_us()
        flip_detector(there)
        costs.append(_clock.ticks_diff(_clock.ticks_us(), began))
        assert cab.train.front == there
        flip_detector(here)
        scan_after(6000, 100, 100)
        railroad.orders.direct(cab, cab.direction ^ 1)
        here, there = there, here
    print("@ event", sorted(costs)[len(costs) // 2])
