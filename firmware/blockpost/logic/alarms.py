"""The alarms that stop a train when all is not well, and what must be so before each ends."""

from blockpost.compat import once
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR, DETECTED
from blockpost.logic.rulebook import SHUNT_ROUTE
from blockpost.logic.stock import FOUND
from blockpost.logic.trains import ENTERED, OVERRUN, PARTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Train, Trains


class Alarms:
    STATE = ()

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        stock: "Stock",
        occupancy: "Occupancy",
        cabs: "Cabs",
    ) -> None:
        self._plan = core.plan
        self._track = track
        self._holds = holds
        self._trains = trains
        self._stock = stock
        self._occupancy = occupancy
        self._state = occupancy.state
        self._cabs = cabs
        self._length = core.plan.blocks["length"]
        self._longest_ft = core.plan.options["longest"]
        core.events.listen("block", "occupied", self._filled)

    def seen(self, train: "Train") -> bool:
        """Is any block that the train has entered still occupied?"""
        block = train.front
        while block != NONE and self._state[block] == CLEAR:
            block = self._holds.behind[block]
        return block != NONE

    def spread_ft(self, train: "Train") -> int:
        """The length of the clear blocks inside it. A tail that is fading may be on its way out."""
        total = clear = 0
        inside = False
        block = train.front
        while block != NONE:
            if self._state[block] == CLEAR:
                clear += self._length[block] if inside else 0
            else:
                inside = True
                if clear and self._occupancy.shows(block):
                    total = clear
            block = self._holds.behind[block]
        return total

    def _has_parted(self, train: "Train") -> bool:
        return self.spread_ft(train) > max(self._longest_ft, train.spread_ft)

    def check_parting(self, cab: "Cab") -> None:
        """T3."""
        if cab.train.alarm < PARTED and not cab.switching and self._has_parted(cab.train):
            self._trains.set_alarm(cab.train, PARTED)

    def _filled(self, block: int, occupied: int) -> None:
        if not occupied or self._state[block] != DETECTED:
            return
        holder = self._holds.holder[block]
        for cab in self._cabs.waiting:
            facing = cab.next == block and cab.index != holder and cab.reason > SHUNT_ROUTE
            if facing and (cab.moving or cab.forestall) and not self._explained(block, holder):
                self.overrun(cab, block, block)

    def _explained(self, block: int, holder: int) -> bool:
        """Is the block's own train moving, and behind it?"""
        behind = self._holds.behind[block]
        while behind != NONE and self._state[behind] == CLEAR:
            behind = self._holds.behind[behind]
        return behind != NONE and self._cabs.all[holder].moving

    def overrun(self, cab: "Cab", block: int, must_clear: int) -> None:
        trains, holds = self._trains, self._holds
        trains.set_alarm(cab.train, OVERRUN, must_clear)
        if holds.holder[block] != cab.index and not trains.entered[block]:
            self._stock.add(block, FOUND)  # it is not the train of a cab that holds it ahead
        for other in (block,) + self._track.related[block]:
            if holds.holder[other] != NONE:
                trains.set_alarm(trains.all[holds.holder[other]], OVERRUN, must_clear)

    def cause(self, train: "Train") -> str:
        """What still stands in the way of a reset; empty if nothing."""
        plan = self._plan
        if train.shorted:
            return "its overload input is still on; find the short"
        if not train.alarm:
            return ""
        if train.alarm == ENTERED:
            return "the forestall button is still held; let it go"
        if train.alarm == PARTED and self._has_parted(train):
            name = plan.cabs.names[train.index]
            return f"type uncouple {name} to leave the cars, or whole {name} if they are still on"
        if train.alarm_block != NONE and self._state[train.alarm_block] != CLEAR:
            label = plan.blocks.label(train.alarm_block)
            return label + " is still occupied; draw the train back by hand"
        if not self.seen(train):
            return "its train is in none of its blocks; put it back, or release the cab"
        for other in self._trains.all:
            inside = other.crept != NONE and self._holds.holder[other.crept] == train.index
            if inside and other.alarm == OVERRUN and not self.seen(other):
                where = plan.blocks.label(other.crept)
                return f"{plan.cabs.label(other.index)}'s train is in {where}"
        return ""

    def reset(self, train: "Train") -> None:
        cause = self.cause(train)
        if cause:
            raise Refused(f"{self._plan.cabs.label(train.index)}: {cause}")
        if train.alarm:
            self._trains.creep(train, NONE)
        self._trains.reset(train)
