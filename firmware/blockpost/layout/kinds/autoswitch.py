"""`autoswitch`: a power switch that the crew reverses, and that restores itself behind them."""

from blockpost.errors import Mistake
from blockpost.layout.kinds.turnout import take
from blockpost.layout.values import NAME, REQUIRED, SECONDS
from blockpost.layout.wiring import IN, OUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.build import Builder
    from blockpost.layout.plan import Plan
    from blockpost.layout.statement import Statement

EXAMPLE = "autoswitch A1 turnout=T1 approach=RT time=20"
KEYS = (
    ("turnout", NAME, REQUIRED, "turnout"),
    ("approach", NAME, REQUIRED, "block"),
    ("time", SECONDS, 20_000, (0, 3_600_000)),
)
PINS = (
    ("reverse", IN, 1),  # push button
    ("normal", IN, 1),  # push button, for a move that is called off
    ("door", IN, 1),  # on while it is closed
    ("indicator", OUT, 2),  # normal, reverse
)


def add(builder: "Builder", statement: "Statement") -> None:
    turnouts, switches = builder.plan.turnouts, builder.plan.table("autoswitch")
    index = builder.declare(statement)
    turnout = switches["turnout"][index]
    if turnout is None:
        return
    take(builder, turnout, statement)
    label = turnouts.label(turnout)
    if turnouts["hand"][turnout]:
        raise Mistake(
            f"{label} is worked by hand; take the word hand off it, and give it a machine"
        )
    if switches["approach"][index] == turnouts["end"][turnout] >> 1:
        raise Mistake(f"{label} lies in the approach= block; name the block where the train waits")


def needs(plan: "Plan", index: int) -> "tuple[str, ...]":
    return ("reverse",)


def extras(plan: "Plan", index: int) -> "tuple[str, ...]":
    return ("normal", "door", "indicator")
