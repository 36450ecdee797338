"""Writes the file that `blockpost.shelf` reads."""

import struct
from binascii import crc32
from posixpath import dirname

from blockpost.shelf import FOLDER, SLOTS
from blockpost_host.board.messages import READER

_SPARE_SLOTS = 64  # after the last, so that a search need never wrap round
# What is added to the package's own `__init__`, which stays a file.
MOUNTING = f"""
import builtins, vfs
from blockpost import shelf
mounted = shelf.Shelf()
vfs.mount(mounted, shelf.POINT)
builtins.{READER}, __path__ = mounted.text, shelf.POINT
del builtins, vfs, mounted
""".encode()


class Shelving:
    def __init__(self) -> None:
        self._slots = [(0, 0)] * (SLOTS + _SPARE_SLOTS)
        self._body = bytearray()
        self._texts: dict[str, int] = {}

    def _add(self, data: bytes) -> int:
        start = 8 * len(self._slots) + len(self._body)
        self._body += data
        return start

    def _index(self, path: str, start: int) -> None:
        key = crc32(path.encode()) & 0x3FFFFFFF
        if (key, start) not in self._slots:
            self._slots[self._slots.index((0, 0), key % SLOTS, -1)] = key, start

    def add_text(self, text: str) -> int:
        if text not in self._texts:
            self._texts[text] = self._add(text.encode() + b"\n")
        return self._texts[text]

    def add_module(self, path: str, code: bytes) -> None:
        """`path` is within the package, as in /logic/cab.mpy."""
        self._index(path, self._add(code))
        while (path := dirname(path)) != "/":
            self._index(path, FOLDER)

    def __bytes__(self) -> bytes:
        return b"".join(struct.pack("<II", *slot) for slot in self._slots) + self._body
