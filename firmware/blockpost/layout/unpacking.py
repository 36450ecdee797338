"""Makes the plan that runs from what `packing` gave. It takes no more rows, and names no lines."""

from blockpost.layout.plan import Plan
from blockpost.layout.table import Names
from blockpost.layout.wiring import Chip, Wiring

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def _shared(word: str) -> str:
    """MicroPython keeps one copy of any text that has been used as a name."""
    hasattr(word, word)
    return word.encode().decode()


def unpack(data: "tuple[Any, ...]") -> Plan:
    head, tables, wired, chips = data
    wiring = Wiring()
    wiring.board, wiring.generated, wiring.buses, leads, wiring.outputs, wiring.roles = wired
    wiring.leads = {(_shared(kind), _shared(key)): leads[kind, key] for kind, key in leads}
    wiring.chips = [Chip(*chip) for chip in chips]
    plan = Plan(wiring)
    plan.name, plan.title, plan.options, plan.joint = head
    for kind, names, columns in tables:
        table = plan.table(kind)
        if isinstance(names, tuple):
            packed: Any = Names(names[0], names[1] or names[0], names[2])
            table.names = table.rows = packed
            table.count = len(packed)
        else:
            for name in names:
                table.add(name)
        table.columns = {_shared(key): columns[key] for key in columns}
    if plan.cabs:  # most have the same curve
        curves = plan.cabs["curve"]
        plan.cabs.columns["curve"] = [curves[curves.index(curve)] for curve in curves]
    return plan
