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


def _find(path: str) -> "IO[bytes]":
    """The shelf, open at this path's start."""
    key, file = crc32(path.encode()) & 0x3FFFFFFF, open(NAME, "rb")  # noqa: SIM115
    file.seek(8 * (key % SLOTS))
    while True:
        found, start = unpack("<II", file.read(8))
        if found == key:
            file.seek(start)
            return file
        if not start:
            file.close()
            raise OSError(ENOENT)


def text(start: int) -> str:
    with open(NAME, "rb") as file:
        file.seek(start)
        return file.readline()[:-1].decode()


class Shelf:
    """As much of a filesystem as `import` asks for. That reads only as far as a module goes."""

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if path.endswith(".py"):
            raise OSError(ENOENT)
        with _find(path) as file:
            return (0x4000 if file.tell() == FOLDER else 0x8000,) + (0,) * 9

    def open(self, path: str, mode: str) -> "IO[bytes]":
        return _find(path)
