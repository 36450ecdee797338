"""An engineer's word for what the detectors cannot tell: `advance`, `uncouple` and `whole`."""

from blockpost.compat import const, once
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.modes import DOUBTFUL, DRAWN, SETTLED
from blockpost.logic.occupancy import CLEAR
from blockpost.logic.stock import FOUND, MET, SUSPECT
from blockpost.logic.trains import LOST, NO_ALARM, PARTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.alarms import Alarms
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.following import Following
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains

_PUSH_MS = const(10_000)


class Coupling:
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
        lookout: "Lookout",
        alarms: "Alarms",
        following: "Following",
    ) -> None:
        self._plan = core.plan
        self._timers = core.timers
        self._track = track
        self._holds = holds
        self._trains = trains
        self._stock = stock
        self._occupancy = occupancy
        self._cabs = cabs
        self._lookout = lookout
        self._alarms = alarms
        self._following = following
        self._timer = core.timers.add("push", 1, lambda _: following.awaited.clear())

    def _refusal(self, cab: "Cab", cause: str, block: int = NONE) -> Refused:
        where = "" if block == NONE else self._plan.blocks.label(block) + " "
        return Refused(f"{self._plan.cabs.label(cab.index)}: {where}{cause}")

    def _blocks(self, cab: "Cab") -> "list[int]":
        """Those of its train, tail first."""
        if cab.train.front == NONE:
            raise Refused(self._plan.cabs.label(cab.index) + " has no train")
        return [block for block in self._holds.chain(cab.train.tail) if self._trains.entered[block]]

    def advance(self, cab: "Cab", block: int = NONE) -> None:
        """T1. A block that is named, and still clear, is about to have the train pushed in."""
        self._blocks(cab)
        train, holds, state = cab.train, self._holds, self._occupancy.state
        if block != NONE and state[block] == CLEAR and holds.holder[block] == cab.index:
            if block not in self._following.awaited:
                self._following.awaited.append(block)
            self._timers.start(self._timer, _PUSH_MS)
            return
        entry = self._track.beyond[holds.exit[train.front]]
        if block != NONE and (block != entry >> 1 or state[block] == CLEAR):
            raise self._refusal(cab, "is not connected ahead of it", block)
        block = train.filled
        if block == NONE or block != entry >> 1 or state[block] == CLEAR:
            raise self._refusal(cab, "the block ahead has not filled while it stood")
        if holds.before[train.front] != block:
            lined = self._track.lined[holds.exit[train.front]]
            if not (lined and self._lookout.may_join(cab, entry ^ 1)):
                raise self._refusal(cab, "cannot be connected to it; move the train back", block)
            holds.hold(entry ^ 1, cab.index, train.front)
        self._stock.remove(block, FOUND)
        self._following.enter(cab)
        self._trains.happen(train, DRAWN)  # it may be far in already, so it is not to draw on
        if train.alarm == LOST:
            self._trains.set_alarm(train, NO_ALARM)
        self._cabs.wake(cab)

    def uncouple(self, cab: "Cab", block: int = NONE) -> None:
        """T5. While its reversal is in doubt, the cars are at the front."""
        train, shows, mark = cab.train, self._occupancy.shows, self._stock.mark
        blocks = self._blocks(cab)
        doubtful = train.mode == DOUBTFUL
        if not doubtful:
            blocks.reverse()  # so that the engine's end comes first
        elif cab.moving:
            raise self._refusal(cab, "it is moving toward the cars; bring it to a stand first")
        seen = [place for place, block in enumerate(blocks) if self._occupancy.state[block]]
        if not seen:
            raise self._refusal(cab, "its train is in none of its blocks; release it")
        engine = min([place for place in seen if shows(blocks[place])] or seen)
        if block == NONE:
            cut = engine + 1
            while cut < len(blocks) and shows(blocks[cut]) and not mark[blocks[cut]] & SUSPECT:
                cut += 1
            if not (doubtful or train.alarm == PARTED or any(map(shows, blocks[cut:]))):
                # There is no gap inside it, so the cars are in the last block that shows any.
                if cut == len(blocks) or cut - 1 > engine:
                    cut -= 1
                block = blocks[cut]
        elif block in blocks:
            cut = blocks.index(block)
        else:
            raise self._refusal(cab, "is not part of its train", block)
        if cut <= engine:
            cure = "draw on into the next block first, or reverse if you have been pushing"
            raise self._refusal(cab, "holds the front of its train; " + cure, block)
        for block in reversed(blocks[cut:]):
            self._give_up(cab, block, doubtful)
        self._settle(cab, 0)

    def _give_up(self, cab: "Cab", block: int, at_front: bool) -> None:
        train, holds = cab.train, self._holds
        if not at_front:
            self._trains.leave(train, holds.before[block])
        else:
            if holds.before[block] != NONE:
                holds.free(holds.before[block])
            self._trains.retreat(train)
        holds.free(block)
        if self._occupancy.state[block] != CLEAR:
            self._stock.add(block, MET)
            self._stock.remove(block, SUSPECT)

    def whole(self, cab: "Cab") -> None:
        """T3, T4. Stock that it has met stays marked: there may be more of it."""
        for block in self._blocks(cab):
            self._stock.remove(block, SUSPECT | FOUND)
        self._settle(cab, self._alarms.spread_ft(cab.train))

    def _settle(self, cab: "Cab", spread_ft: int) -> None:
        train, trains = cab.train, self._trains
        trains.vouch(train, spread_ft)
        if train.alarm == PARTED:
            trains.set_alarm(train, NO_ALARM)
        if train.mode == DOUBTFUL:
            trains.happen(train, SETTLED)
            self._following.locate(train)
        else:
            self._following.judge(train)
        self._cabs.wake(cab)
