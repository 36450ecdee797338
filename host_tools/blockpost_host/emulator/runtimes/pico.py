"""The firmware as it goes on a board, under stock MicroPython on an emulated RP2040.

The chip keeps step with the railroad's clock, a scan at a time, so its work takes the time that it
would on a Pico. After each scan it says how long it will be idle, and that time is jumped over.
Console commands would be most of the cost, so they are hurried.
"""

import os
from importlib.util import find_spec
from pathlib import Path

from blockpost_host.board.bundle import firmware_files
from blockpost_host.board.install import install
from blockpost_host.emulator.board import Board
from blockpost_host.errors import BadUsage, Failure

_SLICE_US = 2000
_LAST_SCANS = 2  # one scan can report idle with the reply still to be sent
_USB_WAIT_NS = 500_000
_TIMED_US = 6000  # a scan this long is importing or writing flash, and the rest is hurried
_LONGEST_SCAN_US = 10e6  # the watchdog bites before this


def find_uf2() -> Path:
    named = os.environ.get("PICO_UF2")
    if not named:
        raise BadUsage(
            "the pico runtime needs PICO_UF2 to name MicroPython's UF2 file for the Pico (RPI_PICO)"
        )
    if not Path(named).is_file():
        raise BadUsage(f"PICO_UF2 names {named}, which is not a file")
    if not all(map(find_spec, ("rp2040py", "littlefs", "unicorn"))):
        raise BadUsage("the pico runtime needs more libraries; install Blockpost's extra [pico]")
    return Path(named)


class Runtime:
    def __init__(self, board: Board, lines: list[str]) -> None:
        self._uf2 = find_uf2()
        from blockpost_host.board.image import Image

        self._board = board
        image = Image()
        install(image, firmware_files(), lines, emulated=True)
        self.filesystem = bytes(image)

    def boot(self, start_ms: int) -> None:
        """Booting takes none of the railroad's time, and ticks count from `start_ms`."""
        from blockpost_host.emulator.runtimes.rp2040.boot import IDLE_OFFSET, power_up
        from blockpost_host.emulator.runtimes.rp2040.hurry import hurry_on
        from blockpost_host.emulator.runtimes.rp2040.pins import Pins

        self.chip = chip = power_up(self._uf2, self.filesystem, start_ms)
        chip.erase_ms = 0  # long stalls are hurried here
        self._pins = Pins(chip, self._board)
        self._idle_ms: int | None = None
        watchdog = chip.rp2040.watchdog
        write = watchdog.write_uint32

        def written(offset: int, value: int) -> None:
            write(offset, value)
            if offset == IDLE_OFFSET:
                self._idle_ms = value
                chip.stop()

        watchdog.write_uint32 = written
        self._hurry = hurry_on
        self.talking = 0  # after a typed byte, how many more idle scans end the exchange
        self._run_scan(0)
        self._offset_ms = chip.timer_us // 1000 + 1 - self._board.clock.now

    def _run_scan(self, timed_us: int) -> int:
        """Returns the idle time that the firmware gave at the end of it."""
        chip = self.chip
        self._idle_ms = None
        began = chip.now_us
        while self._idle_ms is None:
            at_prompt = chip.rp2040.core.waiting and chip.usb.received.endswith(b"\n>>> ")
            if chip.resets or at_prompt or chip.now_us - began > _LONGEST_SCAN_US:
                raise Failure("the firmware stopped:\n" + chip.usb.read().decode(errors="replace"))
            if chip.now_us - began >= timed_us:
                self._hurry(chip)
            else:
                chip.run_us(_SLICE_US)
        return self._idle_ms

    def scan(self, typed: bytes, reading: bool) -> tuple[bytes, int]:
        chip, usb = self.chip, self.chip.usb
        usb.set_reading(reading)
        usb.write(typed)
        if typed:
            self.talking = _LAST_SCANS
        now_ms = self._board.clock.now + self._offset_ms
        chip.jump_us(max(0, now_ms * 1000 - chip.timer_us))
        self._pins.refresh()
        while chip.timer_us // 1000 == now_ms:
            began = chip.clock.nanos
            idle_ms = self._run_scan(0 if self.talking else _TIMED_US)
            # Bytes on their way in or out are work that the firmware cannot know of yet.
            if not self._pins.refresh() and idle_ms and usb.is_quiet_since(began):
                self.talking = max(0, self.talking - 1)
                if not self.talking:
                    return usb.read() if reading else b"", idle_ms
            elif self.talking:
                self.talking = _LAST_SCANS
            if self.talking and idle_ms:
                chip.clock.tick(_USB_WAIT_NS)  # rather than scan until the computer comes
        return usb.read() if reading else b"", chip.timer_us // 1000 - now_ms

    def power_off(self) -> None:
        self.filesystem = self.chip.filesystem()
        self.close()

    def close(self) -> None:
        self._board.on_input = lambda gpio: None
