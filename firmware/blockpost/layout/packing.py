"""Turns a finished plan into the compact, plain data that `unpacking` runs it from."""

from array import array

from blockpost.layout.table import key_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.layout.plan import Plan
    from blockpost.layout.table import Table

# The kinds that come in hundreds. A cab's name is read in the scan, where it must not be built.
_MANY = ("block", "turnout", "signal")


def _joined(words: "list[str]") -> bytes:
    return (" " + " ".join(words) + " ").encode()


def _names(names: "list[str]") -> "tuple[Any, ...]":
    text, keys = _joined(names), _joined([key_of(name) for name in names])
    starts = array("H" if len(text) <= 0xFFFF else "i", [1] * (len(names) + 1))
    for place, name in enumerate(names):
        starts[place + 1] = starts[place] + len(name.encode()) + 1
    return text, None if keys == text else keys, starts


def _column(column: "list[Any]") -> "Any":
    if not all(type(value) in (int, bool) and -0x8000 <= value < 0x8000 for value in column):
        return column
    return bytes(column) if 0 <= min(column) <= max(column) < 256 else array("h", column)


def _table(table: "Table") -> "tuple[Any, ...]":
    columns = {key: column for key, column in table.columns.items() if key != "line"}
    if table.kind not in _MANY:
        return table.kind, table.names, columns
    return table.kind, _names(table.names), {key: _column(columns[key]) for key in columns}


def pack(plan: "Plan") -> "tuple[Any, ...]":
    wiring = plan.wiring
    tables = [_table(table) for table in plan.tables.values() if table.count]
    chips = [(c.name, c.part, c.settings, c.first, c.count) for c in wiring.chips]
    wired = wiring.board, wiring.generated, wiring.buses, wiring.leads, wiring.outputs, wiring.roles
    return (plan.name, plan.title, plan.options, plan.joint), tables, wired, chips
