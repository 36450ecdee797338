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
    "firmware": 108_000,
    "pin": 5,
    "key": 300,  # each pin key that is used at all brings a table and some code
    "cab": 700,
    "block": 110,
    "turnout": 200,
    "signal": 120,
    "chip": 500,
    "other": 200,
    "block with routes": 25,
    # Code that is loaded only if the layout has one of these.
    "any turnout": 3_000,
    "any signal": 3_500,
    "any chip": 2_000,
    "any single": 2_000,
    "any crossing": 1_200,
    "any classify": 2_000,
    "any autoswitch": 8_000,
    "any lock": 7_000,
    "any route": 25_000,
    "any i2c": 10_000,
    "any uart": 14_000,  # with the buffers of its serial port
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
