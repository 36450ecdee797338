"""Imports the firmware from the one file in which `blockpost flash` has put it.

A file of its own would cost each module 4 kB of flash, and 15 ms to find. The shelf opens with a
hash table of (CRC-32 of a path, where its code starts). It also holds the longer messages.
"""

from binascii import crc32
from errno import ENOENT
from struct import unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO

NAME = "/blockpost/shelf.bin"
POINT = "/bp"
SLOTS = 512
FOLDER = 1  # in place of a start; 0 is an empty slot


class Shelf:
    """As much of a filesystem as `import` asks for. That reads only as far as a module goes."""

    def __init__(self) -> None:
        self._file = open(NAME, "rb")  # noqa: SIM115 (each opening would take 1 kB in one piece)

    def _find(self, path: str) -> int:
        key = crc32(path.encode()) & 0x3FFFFFFF
        self._file.seek(8 * (key % SLOTS))
        while not path.endswith(".py"):
            found, start = unpack("<II", self._file.read(8))
            if found == key:
                return int(start)
            if not start:
                break
        raise OSError(ENOENT)

    def text(self, start: int) -> str:
        self._file.seek(start)
        return self._file.readline()[:-1].decode()

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        return (0x4000 if self._find(path) == FOLDER else 0x8000,) + (0,) * 9

    def open(self, path: str, mode: str) -> "IO[bytes]":
        file = open(NAME, "rb")  # noqa: SIM115 (`import` closes it)
        file.seek(self._find(path))
        return file
