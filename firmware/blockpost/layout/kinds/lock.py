"""`lock`: the electric lock of a hand switch, or of both ends of a hand-worked crossover."""

from blockpost.errors import Mistake
from blockpost.layout.joints import are_opposed
from blockpost.layout.kinds.turnout import take
from blockpost.layout.values import NAME, NAMES, REQUIRED, SECONDS
from blockpost.layout.wiring import IN, OUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.build import Builder
    from blockpost.layout.plan import Plan
    from blockpost.layout.statement import Statement

EXAMPLE = "lock L1 turnout=T1 west=A east=E time=60"
FLAGS = ("quick", "two_padlocks")
KEYS = (
    ("turnout", NAME, REQUIRED, "turnout"),
    ("west", NAMES, REQUIRED, "block"),
    ("east", NAMES, REQUIRED, "block"),
    ("time", SECONDS, 60_000, (0, 3_600_000)),
    ("mate", NAME, None, "turnout"),
)
PINS = (
    ("padlock", IN, 1),  # on while it is in place, so that a broken wire puts the signals to red
    ("mate_padlock", IN, 1),  # the same, at the far end of a crossover
    ("test", IN, 1),  # push button that lights the approach lights
    ("pedal", IN, 1),  # on while it is down
    ("emergency", IN, 1),  # the sealed lever, on once it is turned
    ("west_light", OUT, 1),  # lit under test if that approach is clear
    ("east_light", OUT, 1),
    ("time_light", OUT, 1),  # lit once it is released
    ("alarm_light", OUT, 1),  # lit from an emergency release until `restore`
)


def add(builder: "Builder", statement: "Statement") -> None:
    locks = builder.plan.table("lock")
    index = builder.declare(statement)
    own, mate = locks["turnout"][index], locks["mate"][index]
    if mate is not None and mate == own:
        raise Mistake("mate= is the lock's own turnout; name the far end of the crossover")
    if locks["two_padlocks"][index] and "mate" not in statement.values:
        builder.complain(statement.line, "two_padlocks is for a crossover; add mate=")
    for turnout in (own, mate):
        if turnout is not None:
            take(builder, turnout, statement)
            hand = builder.plan.turnouts["hand"]
            hand[turnout] = hand[turnout] or True  # no power command may move it
    if None not in (own, mate) and not builder.mistakes and are_opposed(builder.plan, own, mate):
        cause = "the ends of this crossover lie opposite ways, but a lock secures both normal"
        fix = "; swap normal and reverse on the turnout whose normal leg crosses over"
        builder.warnings.append((statement.line, cause + fix))


def needs(plan: "Plan", index: int) -> "tuple[str, ...]":
    return (
        ("padlock", "mate_padlock") if plan.table("lock")["two_padlocks"][index] else ("padlock",)
    )


def extras(plan: "Plan", index: int) -> "tuple[str, ...]":
    return ("test", "pedal", "emergency", "west_light", "east_light", "time_light", "alarm_light")
