"""`chip`: a part that gives more pins.

Each type is a module in `layout.parts` that declares its KEYS, the ROLES its pins can play, its
BUS type, and `place(builder, settings, line)`, which checks it and returns its number of pins.
"""

from blockpost.compat import load
from blockpost.errors import Mistake
from blockpost.layout.names import check_name, choose, fold

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.build import Builder
    from blockpost.layout.statement import Statement
    from blockpost.layout.values import Key

EXAMPLE = "chip OUT 74hc595 bus=CHAIN count=4 latch=GP20 enable=GP21"
HEAD = 2
TYPES = (
    "74hc165",
    "74hc595",
    "ads7830",
    "cpnode",
    "mcp23017",
    "mux",
    "pca9685",
    "pcf8574",
    "smini",
    "susic",
    "ws2812",
)


def _part(chip_type: str) -> str:
    return chip_type[2:] if chip_type.startswith("74") else chip_type


def keys_for(head: "list[str]") -> "tuple[Key, ...]":
    if fold(check_name(head[0])) == "gp":
        raise Mistake("GP names the Pico's own pins; give this chip another name")
    head[1] = TYPES[choose(head[1], TYPES, "chip type")]
    return tuple(load("layout.parts." + _part(head[1])).KEYS)


def add(builder: "Builder", statement: "Statement") -> None:
    wiring = builder.plan.wiring
    name = _part(statement.head[1])
    part = load("layout.parts." + name)
    before = len(builder.mistakes)
    index = builder.declare(statement)
    chips = builder.plan.table("chip")
    settings = {key[0]: chips[key[0]][index] for key in statement.keys}
    count = 8192  # if it is mistaken, its pins should not each raise a mistake of their own
    try:
        has_bus = settings.get("bus", 0) is not None  # its line may not have been readable
        if has_bus and not statement.mistakes and len(builder.mistakes) == before:
            if part.BUS and wiring.buses[settings["bus"]]["type"] != part.BUS:
                raise Mistake(f"a {statement.head[1]} needs a bus of type {part.BUS}")
            if wiring.on_pi() and name == "ws2812":
                raise Mistake("a Raspberry Pi cannot time a ws2812; put it on a Pico node")
            count = part.place(builder, settings, statement.line)
    finally:
        wiring.add_chip(statement.name, name, settings, count)
