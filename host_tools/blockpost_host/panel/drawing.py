"""What the pages need to know of a layout, which does not change while it runs."""

from typing import Any

from blockpost.layout.plan import EAST, WEST, Plan
from blockpost.layout.table import NONE
from blockpost_host.diagram.svg import render
from blockpost_host.errors import Failure
from blockpost_host.files import build_layout


def _fittings(plan: Plan, turnout: int) -> list[list[str]]:
    """The locks and self-restoring switches that work a turnout."""
    return [
        [kind, plan.table(kind).names[index]]
        for kind, column in (("lock", "turnout"), ("lock", "mate"), ("autoswitch", "turnout"))
        for index, worked in enumerate(plan.table(kind)[column])
        if worked == turnout
    ]


def _neighbours(plan: Plan, block: int) -> list[str]:
    ends = plan.entries(2 * block + WEST) + plan.entries(2 * block + EAST)
    return list(dict.fromkeys(plan.blocks.names[end // 2] for end in ends))


def describe_layout(lines: list[str]) -> dict[str, Any]:
    """From what `config` prints."""
    try:
        plan = build_layout(lines, "config").plan
    except Failure as failure:
        cause = str(failure).splitlines()[0]
        raise Failure(f"the board's layout cannot be read ({cause}); flash it again") from None
    cabs, blocks, signals, turnouts = plan.cabs, plan.blocks, plan.signals, plan.turnouts
    pwm = plan.wiring.get("cab", "pwm") or [NONE] * len(cabs)
    return {
        "title": plan.title or plan.name or "Blockpost",
        "svg": render(plan) if blocks else "",
        "bias": bool(plan.options["bias"]),
        "cabs": [
            {"name": name, "top": cabs["top"][i], "drivable": pwm[i] != NONE}
            for i, name in enumerate(cabs.names)
        ],
        "blocks": [
            {
                "name": name,
                "feet": blocks["length"][i],
                "start": bool(blocks["start"][i]),
                "neighbours": _neighbours(plan, i),
            }
            for i, name in enumerate(blocks.names)
        ],
        "signals": [
            {"name": name, "controlled": bool(signals["controlled"][i])}
            for i, name in enumerate(signals.names)
        ],
        "turnouts": [
            {
                "name": name,
                "block": blocks.names[turnouts["end"][i] // 2],
                "hand": bool(turnouts["hand"][i]),
                "feedback": bool(turnouts["feedback"][i]),
                "fittings": _fittings(plan, i),
            }
            for i, name in enumerate(turnouts.names)
        ],
        "exits": [{"name": name} for name in plan.table("exit").names],
    }
