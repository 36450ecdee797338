"""Rules 1A and 1G: takes, keeps or gives up the block ahead of a train."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.cab import CALLED
from blockpost.logic.occupancy import CLEAR
from blockpost.logic.rulebook import (
    AGAINST,
    BY_HAND,
    CREEP,
    GIVING_WAY,
    NOT_CONNECTED,
    OCCUPIED,
    POLARITY,
    SHUNT_ROUTE,
    SIGNAL,
    UNPROVEN,
)
from blockpost.logic.stock import FOUND, SEEN
from blockpost.logic.trains import ENTERED, IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.feeds import Feeds
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains
    from blockpost.logic.turning import Turning


class Connection:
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
        feeds: "Feeds",
        turning: "Turning",
    ) -> None:
        self._track = track
        self._holds = holds
        self._trains = trains
        self._stock = stock
        self._state = occupancy.state
        self._cabs = cabs
        self._lookout = lookout
        self._look = lookout.look
        self._pausing = feeds.pausing
        self._turning = turning
        self._polarity = core.plan.blocks["polarity"]
        self._any_polarity = any(self._polarity)

    def reach(self, cab: "Cab") -> int:
        """Returns the reason that the next block puts before the train."""
        holds, state = self._holds, self._state
        train, index = cab.train, cab.index
        front = train.front
        leaving = holds.exit[front]
        entry = self._track.beyond[leaving]
        block = entry >> 1
        reason = self._look(leaving, index)
        proved = self._trains.entered[front] == IN
        if not proved and self._turning.unpassed_signal(train) != NONE:
            reason = max(reason, SIGNAL)
        if block != cab.next:
            cab.next = block
            self._cabs.waiting.remove(cab)
            self._cabs.waiting.append(cab)
        allowed = reason <= SHUNT_ROUTE
        # The front block's clearing will be the sign of an entry, so it must not be clear yet.
        pressing = (cab.forestall or cab.switching) and not train.alarm
        pressing = pressing and (state[front] != CLEAR or not proved)
        if pressing and reason <= OCCUPIED:
            allowed = allowed or cab.switching == CALLED or not cab.switching
        elif pressing and reason == BY_HAND:
            allowed = cab.forestall
        ahead = holds.before[front]
        if ahead != NONE and not (allowed and holds.exit[ahead] == entry ^ 1):
            # Only a train that is creeping into an occupied block can do without it at once.
            creeping = self._stock.mark[ahead] & SEEN and cab.limit <= CREEP
            if cab.moving and (holds.barred[index] or not creeping):
                # It may be too near to stop short, so no one else may have the block yet.
                holds.bar(index, True)
                return UNPROVEN if allowed else reason
            holds.free(ahead)
            self._cabs.wake_all()  # one may be waiting at the far end of the same cut of cars
            ahead = NONE
        elif holds.barred[index]:
            holds.bar(index, False)
        if ahead == NONE:
            if allowed:
                reason = max(reason, self._take(cab, entry))
            elif reason == AGAINST and self._polarity[front]:
                self._turning.line_exit(cab)
                reason = self._look(leaving, index)
        if block != NONE and reason > SHUNT_ROUTE and state[block] != CLEAR:
            held = holds.before[front] != NONE
            if held:
                self._stock.add(block, FOUND)  # it may be only unproved, but can show no entry
            own_tail = self._trains.entered[block] and holds.holder[block] == index
            if cab.moving and proved and (held or pressing) and not own_tail:
                self._trains.creep(train, block)
        return reason

    def _take(self, cab: "Cab", entry: int) -> int:
        """Returns 0, or the reason for which the cab cannot have the block just now."""
        if cab.train.alarm > ENTERED or cab.turning or self._pausing[cab.index]:
            return NOT_CONNECTED
        if (
            self._state[entry >> 1] != CLEAR
            and self._lookout.coupler(entry >> 1, cab.index) != NONE
        ):
            return NOT_CONNECTED
        if self._any_polarity and self._turning.first_call(cab) != NONE:
            return GIVING_WAY
        if self._lookout.suits(cab, entry):
            self._holds.hold(entry ^ 1, cab.index, cab.train.front)
            return 0
        self._turning.swap_polarity(cab)
        return NOT_CONNECTED if self._pausing[cab.index] else POLARITY
