"""`block`: a length of track with its own detector and feed."""

from blockpost.errors import Mistake
from blockpost.layout.joints import add_ports
from blockpost.layout.plan import STOP_CLEAR, STOP_SENSOR, braking_ft
from blockpost.layout.table import NONE
from blockpost.layout.values import CHOICE, NUMBER
from blockpost.layout.wiring import CAB_ADDRESS, IN, OUT, PER_CAB

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.layout.build import Builder
    from blockpost.layout.plan import Plan
    from blockpost.layout.statement import Statement

DEFAULT_LENGTH_FT = 600

EXAMPLE = "block YARD start length=800 stop=clear"
FLAGS = ("start", "reversing", "polarity", "gap_sensors")
KEYS = (
    ("stop", CHOICE, None, ("entry", "clear", "sensor")),
    ("length", NUMBER, None, (20, 50_000)),
)
PINS = (
    ("detector", IN, 1),
    ("relays", OUT, PER_CAB),
    ("tree", OUT, CAB_ADDRESS),  # picks the cab, low bit first
    ("feed", OUT, 1),  # connects the tree to the rails
    ("connect", OUT, PER_CAB),  # the coils of latching relays
    ("disconnect", OUT, PER_CAB),
    ("polarity", OUT, 1),
    ("stop", IN, 2),  # sensors near the west and east ends
    ("gap", IN, 2),
    ("button", IN, 1),
    ("obstructed", IN, 1),  # on while a lift-out bridge or a door is open
    ("occupied", OUT, 1),  # panel lamps from here on
    ("powered", OUT, 1),
    ("route", OUT, 1),
)


def margin_ft(mph: int) -> int:
    """Beyond pure braking: the overhang before the first axle, and a third of a second's delay."""
    return 10 + mph // 2


def mention(builder: "Builder", name: str, line: int) -> int:
    """The block of this name, declared now if this is its first mention."""
    blocks = builder.plan.blocks
    block = blocks.find(name)
    if block == NONE:
        block = builder.new_row(blocks, name, line)
        add_ports(builder)
    return block


def add(builder: "Builder", statement: "Statement") -> None:
    blocks = builder.plan.blocks
    block = mention(builder, statement.name, statement.line)
    if "start" in blocks.columns and blocks["start"][block] is not None:
        first = blocks["line"][block]
        raise Mistake(f"{blocks.label(block)} is already declared on line {first}; merge the two")
    blocks["line"][block] = statement.line
    builder.fill(blocks, block, statement)


def finish(builder: "Builder") -> "Iterator[None]":
    plan = builder.plan
    blocks, cabs = plan.blocks, plan.cabs
    for column in FLAGS + ("stop", "length"):
        blocks.columns.setdefault(column, [None] * len(blocks))
    needed = worst = 0
    for cab in range(len(cabs)):
        top = cabs["top"][cab] or 0
        feet = braking_ft(top, cabs["brake"][cab] or 1) + margin_ft(top)
        if feet > needed:
            needed, worst = feet, cab
    for block in range(len(blocks)):
        reversing, line = blocks["reversing"][block], blocks["line"][block]
        if reversing:
            blocks["polarity"][block] = True
            if plan.options["keep"]:
                cause = "keep= holds the turnout behind, so no train can leave this reversing block"
                builder.warnings.append((line, cause + "; fit resistor wheels, and remove keep="))
        if blocks["stop"][block] is None:
            blocks["stop"][block] = STOP_CLEAR if reversing else plan.options["stop"]
        length = blocks["length"][block] = blocks["length"][block] or DEFAULT_LENGTH_FT
        if length < needed:
            cause = f"{blocks.label(block)} is {length} ft long, but a cab needs {needed} to stop"
            fix = f"; lengthen it, or give {cabs.label(worst)} a lower top= or a higher brake="
            builder.warnings.append((line, cause + fix))
        for flag in FLAGS:
            blocks[flag][block] = bool(blocks[flag][block])
        yield


def needs(plan: "Plan", block: int) -> "list[str]":
    blocks = plan.blocks
    keys = ["detector"]
    if plan.cabs:
        keys.append("relays|tree|connect")
        for one, other in (("tree", "feed"), ("connect", "disconnect")):
            if plan.wiring.has("block", one, block, len(blocks)):
                keys.append(other)
    if blocks["polarity"][block]:
        keys.append("polarity")
    if blocks["stop"][block] == STOP_SENSOR:
        keys.append("stop")
    if blocks["gap_sensors"][block]:
        keys.append("gap")
    return keys


def extras(plan: "Plan", block: int) -> "tuple[str, ...]":
    return ("button", "obstructed") if plan.blocks["start"][block] else ("obstructed",)
