"""Shrinks a finished plan for running. It can then take no more rows, and names no lines."""

from array import array

from blockpost.layout.table import Names, key_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from blockpost.layout.plan import Plan

# The kinds that come in hundreds. A cab's name is read in the scan, where it must not be built.
_MANY = ("block", "turnout", "signal")


def _joined(words: "list[str]") -> bytes:
    return (" " + " ".join(words) + " ").encode()


def _packed_names(names: "list[str]") -> Names:
    text, keys = _joined(names), _joined([key_of(name) for name in names])
    starts = array("H" if len(text) <= 0xFFFF else "i", [1] * (len(names) + 1))
    for place, name in enumerate(names):
        starts[place + 1] = starts[place] + len(name.encode()) + 1
    return Names(text, text if keys == text else keys, starts)


def _packed_column(column: "list[Any]") -> "Any":
    if not all(type(value) in (int, bool) and -0x8000 <= value < 0x8000 for value in column):
        return column
    return bytes(column) if 0 <= min(column) <= max(column) < 256 else array("h", column)


def pack(plan: "Plan") -> "Iterator[None]":
    """Yields after each piece of work, so that the scan can go on."""
    for table in plan.tables.values():
        table.columns.pop("line", None)
        if table.kind in _MANY and table.count:
            packed: Any = _packed_names(table.names)
            table.names = table.rows = packed
            for key in list(table.columns):
                table.columns[key] = _packed_column(table.columns[key])
                yield
