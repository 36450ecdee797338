"""All that the firmware takes from the machine it runs on. The emulator supplies the same."""

import os
import sys

from blockpost.compat import const
from blockpost.marks import EMULATED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO, Any, Protocol

    class Port(Protocol):
        """The console's serial line. Neither call may block."""

        def read(self) -> int:
            """The next byte, or -1."""

        def write(self, data: bytes, start: int) -> int:
            """Send from `data[start]` on; returns how many bytes went."""


_BURST = const(8)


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
    """A write to a full USB queue blocks for 500 ms, and POLLOUT promises room for one byte."""

    def __init__(self) -> None:
        import select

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
                out.write(data, place, 1)  # MicroPython's streams take an offset and a length
                break
            else:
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


def pico() -> Platform:
    import time

    import machine

    return Platform(machine, time, UsbPort(), Files())
