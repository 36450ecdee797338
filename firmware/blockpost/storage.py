"""Text records that survive a power cut at any byte: the old one or the new, never neither.

A record is written to NAME.new and closed with a checksum line. NAME.txt then becomes NAME.old,
and NAME.new becomes NAME.txt. Each rename is atomic.
"""

from binascii import crc32

from blockpost.compat import const, load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator
    from typing import IO

    from blockpost.layout.source import Source
    from blockpost.platform import Files

SEAL = b"# blockpost checksum "
_PIECE_BYTES = const(256)


def _seal(checksum: int) -> bytes:
    return SEAL + f"{checksum:08x}\n".encode()


def checksum_of(file: "IO[bytes]", tail: int, checksum: int = 0) -> int:
    """Of all but its last `tail` bytes, which are then next to be read."""
    left = file.seek(0, 2) - tail
    file.seek(0)
    while left > 0:
        checksum = crc32(file.read(min(left, _PIECE_BYTES)), checksum)
        left -= _PIECE_BYTES
    return checksum


class Storage:
    def __init__(self, files: "Files") -> None:
        self.files = files
        self.damaged: list[str] = []  # files that were passed over

    def _checksum(self, name: str, must_be_sealed: bool) -> int:
        """Negative if the file is missing or damaged."""
        try:
            with self.files.open(name, "rb") as file:
                checksum = checksum_of(file, len(_seal(0)))
                if file.read() == _seal(checksum):
                    return checksum
                checksum = file.seek(0)
                for line in file:
                    if must_be_sealed or line.startswith(SEAL):
                        return -1
                    checksum = crc32(line, checksum)
                    line.decode()
        except (OSError, UnicodeError):
            return -1
        return -1 if must_be_sealed else checksum

    def _is_sound(self, name: str, must_be_sealed: bool) -> bool:
        return self._checksum(name, must_be_sealed) >= 0

    def is_sealed(self, record: str) -> bool:
        """Is its latest copy just as it was written here?"""
        return self._is_sound(record + ".txt", True)

    def _finish_write(self, record: str) -> None:
        """Complete a write that was cut between its two renames."""
        files = self.files
        if not files.exists(record + ".txt") and self._is_sound(record + ".new", True):
            files.rename(record + ".new", record + ".txt")

    def find(self, record: str) -> "tuple[str, int]":
        """Its latest sound file, or nothing, and that file's checksum.

        A file with no checksum of its own was copied by hand, and is taken as it is.
        """
        self._finish_write(record)
        for name in (record + ".txt", record + ".old"):
            checksum = self._checksum(name, False)
            if checksum >= 0:
                return name, checksum
            if self.files.exists(name) and name not in self.damaged:
                self.damaged.append(name)
        return "", -1

    def lines(self, record: str) -> "Iterator[str]":
        name = self.find(record)[0]
        if name:
            with self.files.open(name, "rb") as file:
                for line in file:
                    if not line.startswith(SEAL):
                        yield line.decode().rstrip("\r\n")

    def source(self, record: str) -> "Source":
        source: Source = load("layout.source").Source(lambda: self.lines(record), record)
        return source

    def read(self, record: str) -> "list[str]":
        return list(self.lines(record))

    def write(self, record: str, lines: "Iterable[str]") -> None:
        files = self.files
        self._finish_write(record)
        checksum = 0
        with files.open(record + ".new", "wb") as file:
            for line in lines:
                data = line.encode() + b"\n"
                if not data.startswith(SEAL):
                    checksum = crc32(data, checksum)
                    file.write(data)
            file.write(_seal(checksum))
        if files.exists(record + ".txt"):
            sound = self._is_sound(record + ".txt", False)
            files.rename(record + ".txt", record + (".old" if sound else ".bad"))
        files.rename(record + ".new", record + ".txt")
        self.damaged = [name for name in self.damaged if name != record + ".txt"]
