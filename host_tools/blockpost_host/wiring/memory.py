"""Estimates the heap that a layout takes on a board. Every cost is in bytes."""

from collections.abc import Sequence

from blockpost.layout.complete import WIRED_KINDS
from blockpost.layout.generate import wanted
from blockpost.layout.kinds.board import TYPES
from blockpost.layout.plan import Plan
from blockpost.layout.statement import kind_module
from blockpost.layout.wiring import width_of
from blockpost_host.wiring.meanings import meaning
from blockpost_host.wiring.profiles import profile

# Fitted to the heap that the examples and the benchmark's layouts take once they are loaded.
FIRMWARE = 108_000  # the code and buffers that every layout loads
RESERVE = 30_000  # kept free, for the console and for loading
PER_PIN = 2
PER_KEY = 500  # each pin key that is used at all brings a table and some code
PER_OBJECT = {"cab": 900, "block": 190, "turnout": 260, "signal": 200, "chip": 500}
PER_OTHER_OBJECT = 200
# Code that is loaded only if the layout has one of these.
FIRST_OF_KIND = {
    "turnout": 2_000,
    "signal": 4_000,
    "chip": 2_000,
    "single": 3_500,
    "crossing": 1_500,
    "classify": 2_000,
    "autoswitch": 7_000,
    "lock": 7_000,
}
ROUTE_CODE = 27_000
CMRI_CODE = 14_000  # with the buffers of its serial port
PER_CONTROLLED_SIGNAL = 80
PER_ROUTE_BLOCK = 35
# Editing at the console needs the editor's code, room to work, and the layout's text.
EDITOR = 36_000
PER_LINE = 32


def _wiring_to_come(plan: Plan) -> int:
    """What `blockpost wire` will add for objects that have no pin yet."""
    total = 0
    new_keys: set[tuple[str, str]] = set()
    for kind in WIRED_KINDS:
        rows, pins = len(plan.table(kind)), kind_module(kind).PINS
        for row in range(rows):
            if not any(plan.wiring.has(kind, pin[0], row, rows) for pin in pins):
                keys = [key for key in wanted(plan, kind, row) if not meaning(kind, key).optional]
                widths = [width_of(width, len(plan.cabs)) for key, _, width in pins if key in keys]
                total += PER_PIN * sum(widths)
                new_keys |= {(kind, key) for key in keys}
    return total + PER_KEY * len(new_keys - set(plan.wiring.leads))


def estimate(plan: Plan) -> int:
    total = FIRMWARE + PER_KEY * len(plan.wiring.leads)
    total += PER_PIN * sum(len(leads) for leads in plan.wiring.leads.values())
    total += _wiring_to_come(plan)
    for kind, table in plan.tables.items():
        if table:
            total += FIRST_OF_KIND.get(kind, 0)
            total += PER_OBJECT.get(kind, PER_OTHER_OBJECT) * len(table)
    if any(bus["type"] == "uart" for bus in plan.wiring.buses):
        total += CMRI_CODE
    controlled = sum(plan.signals["controlled"])
    if controlled:
        total += ROUTE_CODE + PER_CONTROLLED_SIGNAL * controlled
        total += PER_ROUTE_BLOCK * len(plan.blocks)
    return total


def fits(needed: int, board: str) -> bool:
    return needed + RESERVE <= profile(board).heap_bytes


def to_edit(lines: Sequence[str]) -> int:
    """What editing this layout at the console takes besides."""
    return EDITOR + sum(PER_LINE + len(line.encode()) for line in lines)


def verdict(needed: int, board: str, lines: Sequence[str] = ()) -> str:
    own = profile(board)
    sizes = f"about {needed // 1000} kB of {(own.heap_bytes - RESERVE) // 1000} kB"
    if fits(needed, board):
        editable = needed + to_edit(lines) <= own.heap_bytes
        advice = "" if editable else "; edit it here and flash it, as the console would lack room"
        return f"fits the memory of a {own.title} ({sizes}){advice}"
    larger = [other for other in TYPES if fits(needed, other)]
    advice = f"it would fit with: board {larger[0]}" if larger else "it still runs in the emulator"
    return f"does not fit the memory of a {own.title} ({sizes}); {advice}"
