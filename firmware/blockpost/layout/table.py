"""All the objects of one kind, held by column to keep a large layout small."""

from blockpost.errors import Mistake
from blockpost.layout.names import brief, fold, hint, is_ascii

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

NONE = -1


def _key(name: str) -> str:
    """Capitals where they will do: most names are written so, and then share their text."""
    folded = name if is_ascii(name) else fold(name)
    key = folded.upper() if is_ascii(folded) else folded
    return name if key == name else key


class Table:
    """`table.names[i]` is an object's name; `table["stop"][i]` is one of its settings."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.names: list[str] = []
        self.columns: dict[str, list[Any]] = {}
        self._index: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, column: str) -> "list[Any]":
        return self.columns[column] if self.names else []

    def add(self, name: str) -> int:
        """Append a row of None."""
        index = len(self.names)
        self.names.append(name)
        self._index[_key(name)] = index
        for column in self.columns.values():
            column.append(None)
        return index

    def set(self, column: str, index: int, value: "Any") -> None:
        if column not in self.columns:
            self.columns[column] = [None] * len(self.names)
        self.columns[column][index] = value

    def pack(self, *columns: str) -> None:
        """Hold these flags or choices in a byte each. No row may be added afterwards."""
        for column in columns:
            packed: Any = bytes([value or 0 for value in self.columns[column]])
            self.columns[column] = packed

    def find(self, name: str) -> int:
        return self._index.get(_key(name), NONE)

    def need(self, name: str, suggest: bool = True) -> int:
        index = self.find(name)
        if index == NONE:
            raise Mistake(
                f"no {self.kind} {brief(name)}{hint(name, self.names if suggest else ())}"
            )
        return index

    def label(self, index: int) -> str:
        return self.kind + " " + self.names[index]
