"""Plain data in a compact, checksummed file, which reads the same on a computer and on a board.

A value is a letter for its type, a 32-bit number, and whatever that number counts. The checksum
at the end begins from a *stamp*, so a file that was made from something else counts as damaged.
"""

from array import array
from binascii import crc32
from struct import pack, unpack

from blockpost.storage import checksum_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import IO, Any

    from blockpost.platform import Files

_CONSTANTS = (None, False, True)
_LETTERS: "dict[Any, str]" = {str: "'", bytes: "=", bytearray: "+"}


def _pieces(value: "Any") -> "Iterator[bytes]":
    kind = type(value)
    if value is None or kind is bool:
        yield pack("<Bi", ord("!"), _CONSTANTS.index(value))
    elif kind is int:
        yield pack("<Bi", ord("#"), value)
    elif kind is tuple or kind is list or kind is dict:
        yield pack("<Bi", ord("(" if kind is tuple else "[" if kind is list else "{"), len(value))
        for item in value.items() if kind is dict else value:
            yield from _pieces(item)
    else:
        # MicroPython's arrays give their type code only in their text.
        letter = repr(value[:0])[7] if kind is array else _LETTERS[kind]
        data = value.encode() if kind is str else bytes(value) if kind is array else value
        yield pack("<Bi", ord(letter), len(data))
        yield data


def _value(file: "IO[bytes]") -> "Any":
    code, size = unpack("<Bi", file.read(5))
    letter = chr(code)
    if letter in "!#":
        return size if letter == "#" else _CONSTANTS[size]
    if letter in "([{":
        items: list[Any] = [None] * size
        for place in range(size):
            items[place] = _value(file)
        return items if letter == "[" else tuple(items) if letter == "(" else dict(items)
    data = file.read(size)
    if letter in "'=":
        return data if letter == "=" else data.decode()
    return bytearray(data) if letter == "+" else array(letter, data)


def write(files: "Files", name: str, value: "Any", stamp: str = "") -> None:
    """One that is cut short fails its checksum."""
    checksum = crc32(stamp.encode())
    with files.open(name, "wb") as file:
        for piece in _pieces(value):
            checksum = crc32(piece, checksum)
            file.write(piece)
        file.write(pack("<I", checksum))


def is_sound(files: "Files", name: str, stamp: str = "") -> bool:
    try:
        with files.open(name, "rb") as file:
            checksum = checksum_of(file, 4, crc32(stamp.encode()))
            return file.read() == pack("<I", checksum)
    except OSError:
        return False


def read(files: "Files", name: str) -> "Any":
    """Of a file that `is_sound`."""
    with files.open(name, "rb") as file:
        return _value(file)
