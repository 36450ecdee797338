"""Text records that survive a power cut at any byte: the old one or the new, never neither.

A record is written to NAME.new and closed with a checksum line. NAME.txt then becomes NAME.old,
and NAME.new becomes NAME.txt. Each rename is atomic.
"""

from binascii import crc32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from blockpost.platform import Files

SEAL = b"# blockpost checksum "


def _seal(checksum: int) -> bytes:
    return SEAL + f"{checksum:08x}\n".encode()


class Storage:
    def __init__(self, files: "Files") -> None:
        self._files = files
        self.damaged: list[str] = []  # files that were passed over

    def _is_sound(self, name: str, must_be_sealed: bool) -> bool:
        checksum = 0
        try:
            with self._files.open(name, "rb") as file:
                for line in file:
                    if line.startswith(SEAL):
                        return line == _seal(checksum) and not file.read(1)
                    checksum = crc32(line, checksum)
                    line.decode()
        except (OSError, UnicodeError):
            return False
        return not must_be_sealed

    def is_sealed(self, record: str) -> bool:
        """Is its latest copy just as it was written here?"""
        return self._is_sound(record + ".txt", True)

    def _finish_write(self, record: str) -> None:
        """Complete a write that was cut between its two renames."""
        files = self._files
        if not files.exists(record + ".txt") and self._is_sound(record + ".new", True):
            files.rename(record + ".new", record + ".txt")

    def lines(self, record: str) -> "Iterator[str]":
        """One at a time. A file with no checksum was copied by hand, and is taken as it is."""
        self._finish_write(record)
        for name in (record + ".txt", record + ".old"):
            if self._is_sound(name, False):
                with self._files.open(name, "rb") as file:
                    for line in file:
                        if not line.startswith(SEAL):
                            yield line.decode().rstrip("\r\n")
                return
            if self._files.exists(name) and name not in self.damaged:
                self.damaged.append(name)

    def read(self, record: str) -> "list[str]":
        return list(self.lines(record))

    def write(self, record: str, lines: "Iterable[str]") -> None:
        files = self._files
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
