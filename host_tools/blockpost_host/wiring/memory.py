"""Estimates the heap that a layout takes on a board. Every cost is in bytes."""

from blockpost.layout.kinds.board import TYPES
from blockpost.layout.plan import Plan
from blockpost_host.errors import Failure
from blockpost_host.files import build_layout
from blockpost_host.wiring.assign import assign
from blockpost_host.wiring.profiles import profile

RESERVE = 30_000  # kept free, for the console and for loading
# Fitted to the emulated chip; tests/pico/test_estimate.py compares them with it.
COSTS = {
    "firmware": 126_100,
    "pin": 5,
    "key": 310,  # each pin key that is used at all brings a table and some code
    "cab": 340,
    "block": 90,
    "turnout": 210,
    "signal": 110,
    "chip": 480,
    "other": 70,
    "block with routes": 20,
    # Code that is loaded only if the layout has one of these.
    "any turnout": 1_400,
    "any signal": 3_000,
    "any chip": 1_900,
    "any single": 1_600,
    "any crossing": 1_100,
    "any classify": 1_900,
    "any autoswitch": 5_700,
    "any lock": 5_200,
    "any route": 23_400,
    "any i2c": 9_000,
    "any uart": 17_900,  # with the buffers of its serial port
}


def counts(plan: Plan) -> dict[str, int]:
    """How many of each thing in COSTS."""
    leads = plan.wiring.leads
    found = {"firmware": 1, "key": len(leads), "pin": sum(map(len, leads.values())), "other": 0}
    for kind, table in plan.tables.items():
        key = kind if kind in COSTS else "other"
        found[key] = found.get(key, 0) + len(table)
        found["any " + kind] = int(bool(table))
    found |= {"any " + bus["type"]: 1 for bus in plan.wiring.buses}
    if any(plan.signals["controlled"]):
        found |= {"any route": 1, "block with routes": len(plan.blocks)}
    return {key: found.get(key, 0) for key in COSTS}


def estimate(plan: Plan) -> int:
    """Of a plan that is wired; see `as_wired`."""
    return sum(COSTS[key] * count for key, count in counts(plan).items())


def as_wired(lines: list[str]) -> Plan:
    """With the pins that `blockpost wire` will give it, so that wiring changes no estimate."""
    try:
        return assign(lines, "").survey.plan
    except Failure:
        return build_layout(lines).plan


def fits(needed: int, board: str) -> bool:
    return needed + RESERVE <= profile(board).heap_bytes


def verdict(needed: int, board: str) -> str:
    own = profile(board)
    sizes = f"about {needed // 1000} kB of {(own.heap_bytes - RESERVE) // 1000} kB"
    if fits(needed, board):
        return f"fits the memory of a {own.title} ({sizes})"
    larger = [other for other in TYPES if fits(needed, other)]
    advice = f"it would fit with: board {larger[0]}" if larger else "it still runs in the emulator"
    return f"does not fit the memory of a {own.title} ({sizes}); {advice}"
