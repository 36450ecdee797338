"""`cab`: a throttle, and how its locomotives answer to it."""

from blockpost.errors import Mistake
from blockpost.layout.limits import MAX_CABS, TooMuch
from blockpost.layout.names import fold
from blockpost.layout.values import LIST, NUMBER, thousandths
from blockpost.layout.wiring import ADC, IN, OUT, PWM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.layout.build import Builder
    from blockpost.layout.plan import Plan
    from blockpost.layout.statement import Statement

EXAMPLE = "cab 1 top=80 accel=10 brake=20"
KEYS = (
    ("top", NUMBER, 80, (5, 250)),
    ("accel", NUMBER, 10, (1, 250)),
    ("brake", NUMBER, 20, (1, 250)),
    ("curve", LIST, None, None),
)
PINS = (
    ("throttle", ADC, 1),
    ("pwm", PWM, 1),
    ("polarity", OUT, 1),  # on for west
    ("bridge", OUT, 2),  # east and west inputs of an H-bridge that has no direction input
    ("limits", OUT, 3),  # creep, slow and max relays of an outside power pack
    ("direction", IN, 1),  # on for west
    ("forestall", IN, 1),
    ("start", IN, 1),
    ("release", IN, 1),
    ("reset", IN, 1),
    ("switching", IN, 1),
    ("uncouple", IN, 1),
    ("whole", IN, 1),
    ("advance", IN, 1),
    ("overload", IN, 1),  # the fault output of its H-bridge, or of a circuit breaker
    ("alarm", OUT, 1),
    ("lamps", OUT, 3),  # red, yellow, green
)


def _read_curve(items: "list[str]", top: int) -> "tuple[tuple[int, int], ...]":
    """Points of (mph, duty in thousandths), from standing to the top speed."""
    points = [(0, 0)]
    for item in items:
        speed, colon, percent = item.partition(":")
        if not colon:
            raise Mistake(f"curve= point {item} is not MPH:PERCENT; for example curve=3:12,80:100")
        mph, duty = thousandths("curve", speed), thousandths("curve", percent) // 100
        if points == [(0, 0)] and not mph and 0 < duty < 1000:
            points[0] = (0, duty)  # the most power at which a locomotive still stands
            continue
        if mph % 1000 or mph // 1000 <= points[-1][0] or not points[-1][1] < duty <= 1000:
            raise Mistake(f"curve= point {item} must rise in whole mph, and in percent up to 100")
        points.append((mph // 1000, duty))
    if points[-1][0] < top:
        if points[-1][1] == 1000:
            raise Mistake(f"curve= reaches 100% at {points[-1][0]} mph; set top={points[-1][0]}")
        points.append((top, 1000))
    return tuple(points)


def add(builder: "Builder", statement: "Statement") -> None:
    statements = builder.scratch.setdefault("cabs", [])
    if len(statements) >= MAX_CABS:
        raise TooMuch(statement.line, f"more than the limit of {MAX_CABS} cabs")
    statements.append(statement)


def _rank(statement: "Statement") -> "tuple[str, int, str, int]":
    name = fold(statement.name)
    stem = name.rstrip("0123456789")
    return stem, len(name), name, statement.line


def finish(builder: "Builder") -> "Iterator[None]":
    """Cabs go in order of name, since moving a line must not move a cab to other relays."""
    cabs = builder.plan.cabs
    for statement in sorted(builder.scratch.pop("cabs"), key=_rank):
        try:
            cab = builder.declare(statement)
            cabs["curve"][cab] = _read_curve(cabs["curve"][cab] or [], cabs["top"][cab])
        except Mistake as mistake:
            builder.complain(statement.line, str(mistake))
        yield


def needs(plan: "Plan", cab: int) -> "tuple[str, ...]":
    return ("pwm|limits", "polarity|bridge")


def extras(plan: "Plan", cab: int) -> "tuple[str, ...]":
    return ("throttle",) + tuple([pin[0] for pin in PINS[5:]])  # all but those of its power
