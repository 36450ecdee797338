"""The value of each named signal."""

from blockpost.layout.plan import EAST, WEST
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import DARK, GREEN, RED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.railroad import Railroad


def named_value(railroad: "Railroad", cab: int, code: str, block: int) -> bool:
    """Takes what `layout.named.read_named` returns."""
    feeds, holds = railroad.feeds, railroad.holds
    if code == "d":
        return bool(railroad.occupancy.state[block])
    if code == "c" or code == "p":
        who = feeds.fed[block]
    elif code == "ct" or code == "dt":
        who = feeds.pulsed[block] if (feeds.fed[block] != NONE) == (code == "ct") else NONE
    else:
        side = EAST if code[0] == "e" else WEST
        who = holds.holder[block] if holds.exit[block] == 2 * block + side else NONE
        if who != NONE and code[1] != "b":
            shown = railroad.cabs.all[who]
            colour = "g" if shown.aspect == GREEN else "y" if shown.aspect < RED else "r"
            if shown.train.front != block or shown.aspect == DARK or colour != code[1]:
                who = NONE
    return who != NONE and (cab == NONE or cab == who)
