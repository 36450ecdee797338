"""Imports a package's modules from one file, since every file takes 4 kB of flash however small.

`blockpost flash` makes such a file for the packages of the compiler. Its first line is an index,
` NAME START SIZE` for each module, and their compiled code follows.
"""

from errno import ENOENT
from io import BytesIO

from blockpost.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import IO

_A_FILE = const(0x8000)


class Shelf:
    """As much of a filesystem as `import` asks for."""

    def __init__(self, name: str) -> None:
        self._name = name

    def mount(self, readonly: bool, mkfs: bool) -> None:
        pass

    def umount(self) -> None:
        pass

    def _find(self, file: "IO[bytes]", path: str) -> int:
        """Go to a module's code, and return its size."""
        index = file.readline()
        place = index.find(b" " + path[1:].encode() + b" ")
        if place < 0:
            raise OSError(ENOENT)
        _, start, size = index[place:].split(None, 3)[:3]
        file.seek(int(start), 1)
        return int(size)

    def stat(self, path: str) -> "tuple[int, ...]":
        if not path.endswith(".mpy"):
            raise OSError(ENOENT)
        with open(self._name, "rb") as file:
            return (_A_FILE, 0, 0, 0, 0, 0, self._find(file, path), 0, 0, 0)

    def open(self, path: str, mode: str) -> BytesIO:
        with open(self._name, "rb") as file:
            return BytesIO(file.read(self._find(file, path)))


def mount(folder: str) -> str:
    """Returns the path from which the modules of the package in this folder are imported."""
    vfs = __import__("vfs")
    point = "/." + folder.rpartition("/")[2]
    try:  # noqa: SIM105 (MicroPython has no contextlib)
        vfs.mount(Shelf(folder + "/shelf.bin"), point)
    except OSError:
        pass  # an earlier import has mounted it
    return point
