"""The process that scans. It has one to itself, so that no browser can hold up a train.

    python -m blockpost_host.linux.scanning FOLDER [CONSOLE_FD LIFELINE_FD]

It tells its keeper over the lifeline that it is scanning, and stops when that is closed. With only
a folder, it puts every output of the layout that last ran at rest, and ends.
"""

import gc
import os
import signal
import sys
import time
from contextlib import suppress

from blockpost.controller import Controller
from blockpost.platform import Files, Platform
from blockpost.storage import Storage
from blockpost_host.errors import Failure
from blockpost_host.linux.machine import Machine

_TICKS_MASK = (1 << 30) - 1
_SCAN_S = 0.001
_BEAT_S = 0.02
# All that would end a process, but for those that a handler cannot return from.
_ENDINGS = "HUP INT QUIT TERM USR1 USR2 ALRM VTALRM PROF XCPU IO PWR STKFLT TSTP TTIN TTOU"


def ending_signals() -> list[int]:
    names = ["SIG" + name for name in _ENDINGS.split()]
    return [getattr(signal, name) for name in names if hasattr(signal, name)]


class Time:
    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000 & _TICKS_MASK

    def ticks_us(self) -> int:
        return time.monotonic_ns() // 1000 & _TICKS_MASK

    def sleep_us(self, microseconds: int) -> None:
        """The firmware pauses only to clock an I2C bus free, which is for Linux to do."""


class Disk(Files):
    def rename(self, old: str, new: str) -> None:
        """Unlike a Pico's flash, a disk may keep the new name and lose the text."""
        with self.open(old, "rb") as file:
            os.fsync(file.fileno())
        super().rename(old, new)


def last_run(folder: str) -> Disk:
    """Holds the layout that is driving the outputs, which after `apply` is not the saved one."""
    return Disk(folder + "/live-")


class Port:
    """The console, on a pseudo-terminal."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._typed = iter(b"")

    def read(self) -> int:
        byte = next(self._typed, -1)
        if byte < 0:
            with suppress(OSError):
                self._typed = iter(os.read(self._descriptor, 256))
            byte = next(self._typed, -1)
        return byte

    def write(self, data: bytes, start: int) -> int:
        try:
            return os.write(self._descriptor, data[start:])
        except OSError:
            return 0


def _is_kept(lifeline: int) -> bool:
    try:
        os.write(lifeline, b".")
    except OSError as error:
        return isinstance(error, BlockingIOError)
    return True


def _scan(controller: Controller, lifeline: int, signals: list[int]) -> bool:
    """True when `apply` has built a new railroad, and False when it is time to end."""
    io = controller.io
    gc.unfreeze()
    gc.collect()
    gc.freeze()  # a collection that searched a large layout would take many scans
    beat_at = 0.0
    while not signals:
        started = time.monotonic()
        if started >= beat_at:
            beat_at = started + _BEAT_S
            if not _is_kept(lifeline):
                break
        controller.scan()
        if not controller.suspended and controller.io is not io:
            return True
        if controller.idle_ms():
            time.sleep(max(0, started + _SCAN_S - time.monotonic()))
    return False


def _note_live(controller: Controller, folder: str) -> None:
    try:
        Storage(last_run(folder)).write("layout", controller.layout_lines())
    except OSError as error:
        raise Failure(f"{folder} cannot be written: {error.strerror}") from None


def main(folder: str, console: int = -1, lifeline: int = -1) -> int:
    signals: list[int] = []
    for number in ending_signals():
        # Only noted: an exception could come in the middle of a transfer, or of making safe.
        signal.signal(number, lambda number, frame: signals.append(number))
    machine, disk, rescuing = Machine(), Disk(folder + "/"), lifeline < 0
    if rescuing:
        with suppress(OSError):  # so that servos stay where they are
            Storage(last_run(folder)).write("memory", Storage(disk).read("memory"))
        disk = last_run(folder)
    try:
        controller = Controller(Platform(machine, Time(), Port(console), disk, linux=True))
        try:
            drivers = controller.io.drivers  # the end may come while `apply` has no railroad
            machine.require_ports()
            while _scan(controller, lifeline, signals):
                drivers = controller.io.drivers
                machine.require_ports()
                _note_live(controller, folder)
        finally:
            controller.stop()
    except Failure as error:
        print(error, file=sys.stderr)
        return 1
    # A rescue polls no node, so it cannot tell which are there.
    deaf = [d.chip.name for d in drivers if d.failed and not (rescuing and d.remote)]
    for name in deaf:
        print(f"chip {name} was not answering, so its outputs may still be on", file=sys.stderr)
    return int(rescuing and bool(deaf))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], *map(int, sys.argv[2:])))
