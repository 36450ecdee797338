"""T8: reads back the trains and stock that `Archive` stored, and believes only what fits."""

from blockpost.layout.plan import EAST, SIDES, WEST
from blockpost.layout.table import NONE
from blockpost.logic.state import POWER, names
from blockpost.logic.stock import MET, SEEN
from blockpost.logic.trains import CLASSES, Train

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.plan import Plan
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.roster import Roster
    from blockpost.logic.stock import Stock

_WAYS = {"w": WEST, "e": EAST}
_DAMAGED = "its record is damaged"


def recall(
    plan: "Plan", facts: "dict[str, str]", stock: "Stock", occupancy: "Occupancy", roster: "Roster"
) -> None:
    for name in names(stock, POWER):
        for item in facts.get(name, "").split(","):
            word, _, bits = item.partition(":")
            if plan.blocks.find(word) != NONE:
                legible = len(bits) == 1 and "1" <= bits <= "7"
                stock.add(plan.blocks.find(word), int(bits) if legible else MET)
    for key in sorted(facts):
        if key.startswith("train "):
            pairs = {word.split("=")[0]: word.partition("=")[2] for word in facts[key].split()}
            cab = plan.cabs.find(pairs.get("cab", ""))
            try:
                cause = _park(plan, roster, key[6:], cab, pairs)
            except (ValueError, KeyError):
                cause = _DAMAGED
            if cause:
                roster.disbelieve(cab, "block " + key[6:], cause)
    for block, mark in enumerate(stock.mark):
        if mark & SEEN and not plan.options["bias"]:
            occupancy.assume(block, True)


def _park(plan: "Plan", roster: "Roster", front: str, cab: int, pairs: "dict[str, str]") -> str:
    """Returns why the train is not believed, or nothing."""
    blank = Train(NONE)
    exits: list[int] = []
    seen, name = [], ""
    for item in pairs["blocks"].split(","):
        name, way = item.split(":")
        block = plan.blocks.find(name)
        if block == NONE:
            return "this layout has no block " + name
        leaving = 2 * block + _WAYS[way.rstrip("?")]
        if exits and leaving ^ 1 not in plan.entries(exits[-1]):
            return f"in this layout, {plan.blocks.label(exits[-1] >> 1)} does not lead to {name}"
        if roster.parked_in(block) != NONE or leaving in exits:
            return _DAMAGED
        exits.append(leaving)
        seen += [] if way.endswith("?") else [block]
    if name != front or not seen or pairs["kind"] not in CLASSES or not pairs["number"]:
        return _DAMAGED
    if pairs["leads"] not in ("0", "1", "2"):
        return _DAMAGED
    facts = tuple([(key, type(getattr(blank, key))(pairs[key])) for key in names(blank, POWER)])
    direction = SIDES.index(pairs["direction"])
    roster.park((cab, direction, tuple(exits), tuple(seen), facts))
    return ""
