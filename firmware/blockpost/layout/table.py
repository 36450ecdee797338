"""All the objects of one kind, held by column to keep a large layout small."""

from blockpost.errors import Mistake
from blockpost.layout.names import brief, fold, hint, is_ascii

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.compat import Ints

NONE = -1


def key_of(name: str) -> str:
    """Capitals where they will do: most names are written so, and then share their text."""
    folded = name if is_ascii(name) else fold(name)
    key = folded.upper() if is_ascii(folded) else folded
    return name if key == name else key


class Names:
    """A table's names in one piece of text, which stands in for both its list and its index."""

    def __init__(self, text: bytes, keys: bytes, starts: "Ints") -> None:
        self.text = text
        self._keys = keys  # each with a space before and after
        self._starts = starts

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> str:
        if index < 0:
            index += len(self)
        return self.text[self._starts[index] : self._starts[index + 1] - 1].decode()

    def get(self, key: str, absent: int) -> int:
        place = self._keys.find(b" " + key.encode() + b" ")
        return absent if place < 0 or " " in key else self._keys.count(b" ", 0, place)


class Table:
    """`table.names[i]` is an object's name; `table["stop"][i]` is one of its settings."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.count = 0
        self.names: list[str] = []
        self.columns: dict[str, list[Any]] = {}
        self.rows: dict[str, int] = {}  # by `key_of` its name

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, column: str) -> "list[Any]":
        return self.columns[column] if self.count else []

    def add(self, name: str) -> int:
        """Append a row of None."""
        index = self.count
        self.count += 1
        self.names.append(name)
        self.rows[key_of(name)] = index
        for column in self.columns.values():
            column.append(None)
        return index

    def set(self, column: str, index: int, value: "Any") -> None:
        if column not in self.columns:
            self.columns[column] = [None] * len(self.names)
        self.columns[column][index] = value

    def find(self, name: str) -> int:
        return self.rows.get(key_of(name), NONE)

    def need(self, name: str, suggest: bool = True) -> int:
        index = self.find(name)
        if index == NONE:
            raise Mistake(
                f"no {self.kind} {brief(name)}{hint(name, self.names if suggest else ())}"
            )
        return index

    def joined(self) -> bytes:
        """Every name, with a space before and after."""
        return getattr(self.names, "text", None) or (" " + " ".join(self.names) + " ").encode()

    def label(self, index: int) -> str:
        return self.kind + " " + self.names[index]
