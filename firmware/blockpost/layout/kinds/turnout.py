"""`turnout`: points at a block's end, or on the leg of another turnout."""

from blockpost.errors import Mistake
from blockpost.layout.joints import add_ports, are_opposed, attach_points, join
from blockpost.layout.names import fold
from blockpost.layout.plan import BY_FINGER, LEGS, POINTS
from blockpost.layout.table import NONE
from blockpost.layout.values import CHOICE, NUMBER, PLACE, REQUIRED, SECONDS
from blockpost.layout.wiring import IN, OUT, PWM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.layout.build import Builder
    from blockpost.layout.plan import Plan
    from blockpost.layout.statement import Statement

EXAMPLE = "turnout T1 at=OS.east normal=MAIN reverse=SIDING feedback"
FLAGS = ("feedback", "hand", "frog")
MACHINES = ("stall", "solenoid", "servo", "none")
_MACHINE_PINS = ("motor", "coils", "servo")
KEYS = (
    ("at", PLACE, REQUIRED, None),
    ("normal", PLACE, None, None),
    ("reverse", PLACE, None, None),
    ("throw", SECONDS, 2000, (10, 120_000)),
    ("timeout", SECONDS, None, (10, 600_000)),
    ("pair", PLACE, None, None),
    ("machine", CHOICE, None, MACHINES),
    ("pulse", SECONDS, 100, (10, 500)),
    ("recharge", SECONDS, 500, (0, 30_000)),
    ("normal_us", NUMBER, 1300, (500, 2500)),
    ("reverse_us", NUMBER, 1700, (500, 2500)),
)
PINS = (
    ("motor", OUT, 2),  # each pair is normal, reverse
    ("coils", OUT, 2),  # of a solenoid, each on for one short pulse
    ("servo", PWM, 1),  # its signal wire
    ("frog", OUT, 1),  # the frog relay, on for reverse
    ("contacts", IN, 2),
    ("lever", IN, 1),  # on for reverse
    ("lamps", OUT, 2),
)


def add(builder: "Builder", statement: "Statement") -> None:
    turnouts = builder.plan.turnouts
    turnout = builder.declare(statement)
    add_ports(builder)
    turnouts.set("end", turnout, NONE)
    turnouts.set("opposed", turnout, False)  # it lies normal while its pair lies reverse
    if turnouts["machine"][turnout] == MACHINES.index("none"):
        turnouts["hand"][turnout] = BY_FINGER
    throw_ms, timeout_ms = turnouts["throw"][turnout], turnouts["timeout"][turnout]
    if timeout_ms is None:
        turnouts["timeout"][turnout] = max(5000, 2 * throw_ms)
    elif timeout_ms < throw_ms and not statement.mistakes:
        raise Mistake("timeout= is shorter than throw=, so it could never arrive; raise timeout=")
    if turnouts["normal_us"][turnout] == turnouts["reverse_us"][turnout] and not statement.mistakes:
        raise Mistake("normal_us= and reverse_us= are the same, so the servo would not move")


def _attach(builder: "Builder", turnout: int) -> None:
    turnouts = builder.plan.turnouts
    place, turnouts["at"][turnout] = turnouts["at"][turnout], None
    if place:
        port = builder.port(place)
        attach_points(builder, turnout, port, turnouts["line"][turnout])
        turnouts["at"][turnout] = port


def _find_end(builder: "Builder", turnout: int) -> None:
    """Follow `at=` inward to the block end. It stays NONE after a mistake on the way."""
    plan = builder.plan
    at, ends = plan.turnouts["at"], plan.turnouts["end"]
    chain = {turnout}
    port = at[turnout]
    while port is not None and plan.end_of(port) == NONE:
        if plan.turnout_of(port) in chain:
            at[turnout] = None
            raise Mistake(
                "at= leads round in a circle; one of these turnouts must be at a block end"
            )
        chain.add(plan.turnout_of(port))
        port = at[plan.turnout_of(port)]
    for member in chain:
        ends[member] = NONE if port is None else plan.end_of(port)


def _answering_port(plan: "Plan", leg: int, port: int) -> int:
    """If `port` carries points: the one leg beyond them that names `leg`, or its block, back."""
    if plan.joint[port] > POINTS:
        return port
    end = plan.end_of(leg)
    places = {}
    for outlet in plan.outlets(port):
        places[outlet] = fold(plan.turnouts[LEGS[outlet & 1]][plan.turnout_of(outlet)] or "")
    for ours in (plan.port_name(leg), plan.port_name(end), plan.blocks.names[end >> 1]):
        ours = fold(ours)
        back = [outlet for outlet in places if places[outlet] == ours]
        if len(back) == 1:
            return back[0]
    return port


def _join_leg(builder: "Builder", turnout: int, position: int) -> None:
    plan = builder.plan
    turnouts, leg = plan.turnouts, plan.leg(turnout, position)
    place, end = turnouts[LEGS[position]][turnout], turnouts["end"][turnout]
    if not place:
        return
    named = turnouts.find(place)
    if named != NONE and turnouts["at"][named] in (leg, None):
        return  # the next turnout of a ladder, whose at= says the same or is itself mistaken
    if "." in place or (named != NONE and plan.blocks.find(place) == NONE):
        other = builder.port(place)
    else:
        other = 2 * builder.need("block", place) + (end & 1 ^ 1)
    if end != NONE and plan.end_of(other) != NONE:
        if plan.turnout_of(other) < 0:
            other = _answering_port(plan, leg, other)
        join(builder, leg, other, turnouts["line"][turnout])


def _pair(builder: "Builder", turnout: int) -> None:
    """Turn the name into an index, at both ends."""
    turnouts = builder.plan.turnouts
    pairs = turnouts["pair"]
    name = pairs[turnout]
    if not isinstance(name, str):
        return
    pairs[turnout] = None
    other = builder.need("turnout", name)
    theirs = turnouts.find(pairs[other]) if isinstance(pairs[other], str) else pairs[other]
    if other == turnout:
        raise Mistake("pair= is the turnout itself; name the far end of the crossover")
    if theirs not in (None, turnout):
        raise Mistake(f"{turnouts.label(other)} is already paired with another turnout")
    if turnouts["hand"][other] != turnouts["hand"][turnout]:
        no_machine = BY_FINGER in (turnouts["hand"][other], turnouts["hand"][turnout])
        what = "has a machine" if no_machine else "is hand"
        raise Mistake(f"of this turnout and {name}, only one {what}; a pair is worked as one")
    pairs[turnout], pairs[other] = other, turnout
    if NONE not in turnouts["end"]:  # else the track has a mistake, and cannot be followed
        opposed = are_opposed(builder.plan, turnout, other)
        turnouts["opposed"][turnout] = turnouts["opposed"][other] = opposed


def take(builder: "Builder", turnout: int, statement: "Statement") -> None:
    """Give a turnout to the one lock or autoswitch that works it."""
    owners = builder.scratch.setdefault("turnout_owners", {})
    label = builder.plan.turnouts.label(turnout)
    if builder.plan.turnouts["pair"][turnout] is not None:
        raise Mistake(f"{label} is one of a pair, which no {statement.kind} can work; remove pair=")
    if turnout in owners:
        raise Mistake(f"{label} is already worked by {owners[turnout]}; name another turnout")
    owners[turnout] = statement.kind + " " + statement.name


def finish(builder: "Builder") -> "Iterator[None]":
    turnouts = builder.plan.turnouts
    for step in (
        _attach,
        _find_end,
        lambda b, t: _join_leg(b, t, 0),
        lambda b, t: _join_leg(b, t, 1),
        _pair,
    ):
        for turnout in range(len(turnouts)):
            try:
                step(builder, turnout)
            except Mistake as mistake:
                builder.complain(turnouts["line"][turnout], str(mistake))
            yield
    for leg in LEGS:
        turnouts.columns.pop(leg, None)  # the joints now say it


def doubt_about(plan: "Plan", turnout: int, key: str) -> str:
    """A warning for the line that wires this key, or nothing."""
    turnouts = plan.turnouts
    label, feedback = turnouts.label(turnout), turnouts["feedback"][turnout]
    if key == "contacts" and not feedback:
        return (
            f"the contacts of {label} are wired but ignored, so a jam goes unnoticed; "
            "add feedback to its turnout line"
        )
    if key == "motor" and feedback and 2 * plan.options["clear_delay"] < turnouts["throw"][turnout]:
        return (
            f"after a power cut, a train could reach {label} before its motor is home; "
            "raise option clear_delay above half of its throw="
        )
    return ""


def needs(plan: "Plan", turnout: int) -> "list[str]":
    machine, hand = plan.turnouts["machine"][turnout], plan.turnouts["hand"][turnout]
    keys = []
    if hand != BY_FINGER:
        keys.append("|".join(_MACHINE_PINS) if machine is None else _MACHINE_PINS[machine])
    if plan.turnouts["frog"][turnout]:
        keys.append("frog")
    if plan.turnouts["feedback"][turnout]:
        keys.append("contacts")
    if hand and hand != BY_FINGER:
        keys.append("lever")
    return keys


def extras(plan: "Plan", turnout: int) -> "tuple[str, ...]":
    told = plan.turnouts["hand"][turnout] == BY_FINGER and plan.turnouts["feedback"][turnout]
    return ("lamps",) if told else ("lever", "lamps")
