"""What a train sees on looking into the next block."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import (
    AGAINST,
    BUFFER,
    BY_HAND,
    CALL_ON,
    FAILED,
    FREE,
    HELD,
    OBSTRUCTED,
    OCCUPIED,
    OWN_TAIL,
    UNPROVEN,
)
from blockpost.logic.track import UNSURE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.cab import Cab
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Train, Trains

    Guard = Callable[[int, int, int], int]


class Lookout:
    """Has no state. Rules that only some layouts need plug in as guards."""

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
    ) -> None:
        self._track = track
        self._holder = holds.holder
        self._exit = holds.exit
        self._trains = trains.all
        self._entered = trains.entered
        self._mark = stock.mark
        self._polarity = core.plan.blocks["polarity"]
        self._state = occupancy.state
        self._guards: list[tuple[Guard, ...]] = [()] * len(core.plan.blocks)
        self._shared: dict[tuple[Guard, ...], tuple[Guard, ...]] = {}  # most blocks have the same

    @once
    def guard(self, block: int, guard: "Guard") -> None:
        """`guard(leaving, entry, cab)` gives a reason, or FREE, for each way into the block."""
        if guard not in self._guards[block]:
            guards = self._guards[block] + (guard,)
            self._guards[block] = self._shared.setdefault(guards, guards)

    def look(self, leaving: int, cab: int) -> int:
        """The reason that stands beyond a block end, for this cab or (NONE) for any train."""
        track = self._track
        entry = track.beyond[leaving]
        if track.unproven[leaving >> 1]:
            return UNPROVEN
        if entry < 0:
            return BUFFER
        block = entry >> 1
        if block in track.obstructed:
            return OBSTRUCTED
        holder = self._holder[block]
        if holder != NONE and holder != cab:
            return HELD
        if track.failed[block]:
            return FAILED
        if track.unproven[block]:
            return UNPROVEN
        if not track.lined[leaving]:
            return AGAINST
        reason = FREE
        for guard in self._guards[block]:
            found = guard(leaving, entry, cab)
            if found > reason:
                reason = found
        if self._entered[block]:
            return reason if reason > BY_HAND else OWN_TAIL
        if reason < CALL_ON and (self._state[block] or self._mark[block]):
            return OCCUPIED
        return reason

    def is_by_hand(self, leaving: int, cab: int) -> bool:
        """Is the next block given over to a crew? `look` does not say so of a train's own."""
        entry = self._track.beyond[leaving]
        for guard in self._guards[entry >> 1]:  # noqa: SIM110 (a generator would allocate)
            if guard(leaving, entry, cab) == BY_HAND:
                return True
        return False

    def suits(self, cab: "Cab", entry: int) -> bool:
        """Can the block be fed for this entry, with the main direction as it is?"""
        return entry & 1 != cab.direction or bool(self._polarity[entry >> 1])

    def crossed_by(self, block: int) -> int:
        """A connected block across a diamond from this one, or NONE."""
        for other in self._track.across.get(block, ()):
            if self._holder[other] != NONE:
                return other
        return NONE

    def coupler(self, block: int, cab: int) -> int:
        """1G: the stock here may be one cut. Another cab that may be coupling to it, or NONE."""
        other = self._coupler_beyond(2 * block, cab)
        return self._coupler_beyond(2 * block + 1, cab) if other == NONE else other

    def _coupler_beyond(self, entry: int, cab: int) -> int:
        track = self._track
        for _ in range(len(self._holder)):  # a ring may be full of stock
            block = entry >> 1
            holder = self._holder[block]
            if holder != NONE:
                return holder if holder != cab and self._mark[block] else NONE
            if not self._state[block]:
                break
            for train in self._trains:
                if train.crept == block and train.index != cab:
                    return train.index
            if not track.lined[entry ^ 1]:
                break
            entry = track.beyond[entry ^ 1]
        return NONE

    def may_join(self, cab: "Cab", leaving: int) -> bool:
        """Could the block, with the train heading for this end, be fed by the cab?"""
        block = leaving >> 1
        track = self._track
        if self._holder[block] != NONE or track.failed[block] or block in track.obstructed:
            return False
        alone = self.crossed_by(block) == NONE and self.coupler(block, cab.index) == NONE
        return alone and self.suits(cab, leaving ^ 1)

    def beside(self, train: "Train", block: int) -> bool:
        """Is the block next to either end of the train, for all that is known?"""
        beyond = self._track.beyond
        onward, back = beyond[self._exit[train.front]], beyond[self._exit[train.tail] ^ 1]
        return onward >> 1 == block or back >> 1 == block or min(onward, back) == UNSURE
