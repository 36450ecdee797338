"""All that the firmware takes from the machine it runs on. The emulator supplies the same."""

import os
import sys

from blockpost.compat import const
from blockpost.marks import EMULATED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import IO, Any, Protocol

    class Port(Protocol):
        """The console's serial line. Neither call may block."""

        def read(self) -> int:
            """The next byte, or -1."""

        def write(self, data: bytes, start: int) -> int:
            """Send from `data[start]` on; returns how many bytes went."""


_BURST = const(8)
_SIE_STATUS = 0x50110050  # the USB controller's, on the RP2040 and the RP2350
_SUSPENDED = const(0x10)
# More than flash's slowest erase of 400 ms; and the next boot has the rest of a second.
_HANG_MS = const(600)
_STALL_MS = const(8000)


class Files:
    """The flash filesystem, or a folder that stands in for it."""

    def __init__(self, folder: str = "") -> None:
        self.folder = folder

    def open(self, name: str, mode: str) -> "IO[bytes]":
        return open(self.folder + name, mode)

    def exists(self, name: str) -> bool:
        try:
            os.stat(self.folder + name)
        except OSError:
            return False
        return True

    def rename(self, old: str, new: str) -> None:
        getattr(os, "replace", os.rename)(self.folder + old, self.folder + new)

    def remove(self, name: str) -> None:
        os.remove(self.folder + name)

    def discard(self, name: str) -> None:
        if self.exists(name):
            self.remove(name)


class UsbPort:
    """A write to a full USB queue blocks for 500 ms, and POLLOUT promises room for one byte.

    With the cable out or the computer asleep it promises nothing, so then nothing is written.
    """

    def __init__(self) -> None:
        import select

        import machine

        self._registers: Any = machine.mem8  # a whole word may be too large for a small integer
        self._byte = bytearray(1)
        self._in: Any = sys.stdin.buffer
        self._out: Any = sys.stdout.buffer
        self._readable: Any = select.poll()
        self._readable.register(sys.stdin, select.POLLIN)
        self._writable: Any = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)

    def read(self) -> int:
        for _ in self._readable.ipoll(0):
            if self._in.readinto(self._byte):
                return self._byte[0]
        return -1

    def write(self, data: bytes, start: int) -> int:
        writable, out = self._writable, self._out
        place, end = start, min(start + _BURST, len(data))
        while place < end:
            for _ in writable.ipoll(0):
                break
            else:
                break
            # After the poll, or a suspension could fall between. Streams take offset and length.
            if self._registers[_SIE_STATUS] & _SUSPENDED or not out.write(data, place, 1):
                break
            place += 1
        return place - start


class Platform:
    """`machine` and `time` are MicroPython's modules of those names, or their likenesses."""

    def __init__(
        self, machine: "Any", time: "Any", port: "Port", files: Files, linux: bool = False
    ) -> None:
        self.machine = machine
        self.time = time
        self.port = port
        self.files = files
        self.linux = linux
        # Only the emulator leaves this mark. A real board never runs on made-up wiring.
        self.emulated = files.exists(EMULATED)
        self.restart: Callable[[], None] | None = None  # a soft reset; the supervisor gives it
        self.patience_ms = 0  # the watchdog's; 0 until `guard`

    def guard(self, patience_ms: int = _HANG_MS) -> "Any":
        """Arm the watchdog, or change its time. Returns the function that feeds it."""
        self.patience_ms = patience_ms
        return self.machine.WDT(timeout=patience_ms).feed

    def expect_stall(self) -> None:
        """No train has power, and this scan may take 8 s from now. Call again for 8 s more.

        The supervisor ends that with the scan. Before `guard`, this does nothing.
        """
        if self.patience_ms:
            self.guard(_STALL_MS)


def pico() -> Platform:
    import time

    import machine

    return Platform(machine, time, UsbPort(), Files())
