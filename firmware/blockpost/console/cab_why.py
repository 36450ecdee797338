"""What `why` says of a cab apart from the aspect table: all else that holds its train."""

from blockpost.layout.table import NONE
from blockpost.logic.cab import CALLED
from blockpost.logic.modes import DOUBTFUL, DRAWING, ON_SIGHT, PARKING
from blockpost.logic.occupancy import UNPROVED
from blockpost.logic.rulebook import POLARITY, SHUNT, SHUNT_ROUTE
from blockpost.logic.stock import MET
from blockpost.logic.trains import ENTERED, IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.logic.cab import Cab
    from blockpost.logic.railroad import Railroad

_ALARMS = (
    "",
    "entered: it has entered an occupied block; let go of the forestall button",
    "parted: the clear track inside it is more than option longest= (rule T3)",
    "overrun: a train has passed red",
    "lost: it vanished",
    "overload: its power was cut for a short circuit",
)


def why_idle(railroad: "Railroad", index: int) -> str:
    name, front = railroad.plan.cabs.names[index], railroad.roster.parked_by(index)
    if front != NONE:
        return f"its train is parked in {railroad.plan.blocks.label(front)}; type start {name}"
    text = f"it has no train; take one up with: start {name} BLOCK east|west"
    doubt = railroad.roster.doubts.get(index)
    return f"{doubt}; {text}, or with take" if doubt else text


def why_alarm(railroad: "Railroad", cab: "Cab") -> "Iterator[str]":
    alarm, name = cab.train.shown_alarm(), railroad.plan.cabs.names[cab.index]
    if alarm == ENTERED:
        yield "alarm " + _ALARMS[ENTERED]
    elif alarm:
        cure = railroad.alarms.cause(cab.train) or "type reset " + name
        yield f"alarm {_ALARMS[alarm]}; {cure}"


def _hangs_out(railroad: "Railroad", cab: "Cab") -> bool:
    """Is it still detected behind a block that it must be wholly inside to go on?"""
    blocks, front = railroad.plan.blocks, cab.train.front
    behind = railroad.holds.behind[front]
    if not blocks["reversing"][front] and cab.reason != POLARITY:
        return False
    return bool(behind != NONE and railroad.occupancy.shows(behind) and blocks["polarity"][front])


def _of_stock(railroad: "Railroad", cab: "Cab", name: str) -> "Iterator[str]":
    train, label, holds = cab.train, railroad.plan.blocks.label, railroad.holds
    if train.filled != NONE and railroad.occupancy.state[train.filled]:
        yield (
            f"rule T1: {label(train.filled)} filled when this train could not have entered it, so "
            f"it holds stock; if it is this train after all, type advance {name}"
        )
    if cab.switching:
        cause = "so the lookout is the engineer's" if cab.aspect == SHUNT else "but is held as ever"
        yield f"rule T6: it is switching, {cause}"
    elif train.mode == DOUBTFUL:
        yield (
            "rule T4: what is detected at its front may be cars that are not coupled to it; "
            f"type uncouple {name} if so, or else whole {name}"
        )
    elif train.mode == ON_SIGHT:
        block = train.front
        while block != train.tail and not railroad.stock.mark[block]:
            block = holds.behind[block]
        sure = railroad.stock.mark[block] & MET
        yield (
            f"rule 1G: it shares {label(block)} with stock (rule T2), so it only creeps, with "
            f"forestall held; or type switching {name} on"
            + ("" if sure else f"; if that is all its own train, type whole {name}")
        )
    if train.crept != NONE and holds.holder[train.crept] == NONE and cab.switching != CALLED:
        yield f"if its engine is in {label(train.crept)}, press forestall to connect that block"
    across = railroad.diamonds.stock_across(train) if railroad.diamonds else NONE
    if across != NONE:
        yield (
            f"rule T2: {label(across)}, across the diamond in this train's block, is occupied; "
            "if the diamond is clear, forestall"
        )
    if train.tail != train.front and railroad.occupancy.state[train.tail] == UNPROVED:
        cure = railroad.occupancy.cure(train.tail)
        yield f"rule T2: {label(train.tail)} is kept for its cars, but may hold an engine{cure}"
    if train.leads and railroad.trains.entered[train.front] != IN:
        yield f"rule T4: unseen cars lead, and count as being in {label(train.front)}"


def restraints(railroad: "Railroad", cab: "Cab") -> "Iterator[str]":
    train, name = cab.train, railroad.plan.cabs.names[cab.index]
    if railroad.cabs.stopped:
        first = "let the stop button up, and " if railroad.orders.stop_held else ""
        yield f"everything is stopped; {first}type resume"
    yield from why_alarm(railroad, cab)
    under = railroad.obstructions.under(cab) if railroad.obstructions else NONE
    if under != NONE:
        yield railroad.plan.blocks.label(under) + " is obstructed, with the train in it"
    yield from _of_stock(railroad, cab, name)
    if train.mode == PARKING:
        yield "it will be parked as soon as it stands"
    elif cab.turning:
        yield "it will reverse as soon as it stands"
    if cab.reason > SHUNT_ROUTE and cab.aspect != SHUNT:
        if train.mode == DRAWING and cab.limit and not cab.forestall:
            yield "it is drawing on to its stopping place"
        elif _hangs_out(railroad, cab):
            yield (
                f"rule 6: it is not wholly inside {railroad.plan.blocks.label(train.front)}; "
                "forestall to draw it in, or if it is too long, back it out"
            )
    if railroad.drive.latched[cab.index]:
        yield "rule T9: its throttle was left open; shut it, and it will drive again"
    elif cab.limit and not railroad.drive.throttle[cab.index]:
        yield "its throttle is at 0"
