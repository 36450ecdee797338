"""Changes of direction: reversing a train, and rule 6, where only its cab's polarity reverses."""

from blockpost.compat import once
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.cab import ON
from blockpost.logic.occupancy import CLEAR
from blockpost.logic.rulebook import FAILED, SHUNT_ROUTE, SIGNAL
from blockpost.logic.stock import SUSPECT
from blockpost.logic.trains import IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.feeds import Feeds
    from blockpost.logic.following import Following
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.signals import Signals
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Train, Trains
    from blockpost.logic.turnouts import Turnouts


class Turning:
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
        turnouts: "Turnouts",
        signals: "Signals | None",
        following: "Following",
    ) -> None:
        self._plan = core.plan
        self._track = track
        self._holds = holds
        self._trains = trains
        self._stock = stock
        self._occupancy = occupancy
        self._cabs = cabs
        self._lookout = lookout
        self._feeds = feeds
        self._turnouts = turnouts
        self._signals = signals
        self._following = following
        self._polarity = core.plan.blocks["polarity"]
        self._reversing = core.plan.blocks["reversing"]

    def proceed(self, cab: "Cab") -> None:
        """Take a reversal one step on: stand, give up the block ahead, change polarity."""
        if cab.moving or self._feeds.pausing[cab.index]:
            return
        ahead = self._holds.before[cab.train.front]
        if ahead != NONE:
            self._holds.free(ahead)
        else:
            self.reverse(cab)
        self._feeds.pause(cab.index)

    def reverse(self, cab: "Cab") -> None:
        """The cab holds nothing ahead, and has no power."""
        train = cab.train
        self._suspect(train)
        self._trains.prove(train.front)
        self._holds.turn(train.tail)
        cab.turning = False
        cab.switching = min(cab.switching, ON)
        self._cabs.set_direction(cab, cab.direction ^ 1)
        self._trains.turn(train)
        self._following.locate(train)

    def _suspect(self, train: "Train") -> None:
        """T4: a gap opens only as the front draws away, so what is behind it may have been left."""
        occupancy, behind, mark = self._occupancy, self._holds.behind, self._stock.mark
        block = train.front
        while block != NONE and occupancy.state[block] == CLEAR:
            block = behind[block]
        if block == NONE or mark[block] & SUSPECT:
            return  # it is turning away from what was in doubt
        shown = apart = False
        while block != NONE:
            shows, clear = occupancy.shows(block), occupancy.state[block] == CLEAR
            apart = apart or bool(mark[block] & SUSPECT)
            if apart and (shows or (occupancy.blind[block] and not clear)):
                self._stock.add(block, SUSPECT)
            apart = apart or clear or (shown and not shows)
            shown = shown or shows
            block = behind[block]

    def unpassed_signal(self, train: "Train") -> int:
        """A signal at stop that a train is not seen to be past, though its front is; or NONE.

        The front is then a block that was behind it when it reversed, or is there for unseen cars.
        """
        signals, holds, entered = self._signals, self._holds, self._trains.entered
        block = train.front
        while signals and entered[block] != IN:
            block = holds.behind[block]
            signal = signals.signal_at.get(holds.exit[block], NONE)
            if signal != NONE and signals.gate[signal] == SIGNAL:
                return signal
        return NONE

    def inside(self, cab: "Cab") -> bool:
        """Does every block of the train have its own polarity relay?"""
        block = cab.train.tail
        while block != NONE and self._polarity[block]:
            block = self._holds.before[block]
        return block == NONE

    def first_call(self, cab: "Cab") -> int:
        """Another cab that is to have this one's next block once its polarity is changed, or NONE.

        The change does not cost it its turn. A train that is leaving a reversing block goes first
        in any case, since a follower given the turnout's block would shut it in.
        """
        earlier, reversing = True, self._reversing
        for other in self._cabs.waiting:
            if other is cab:
                earlier = False
            elif other.next == cab.next and self._is_ready(other):
                theirs, ours = bool(reversing[other.train.front]), bool(reversing[cab.train.front])
                if earlier if theirs == ours else theirs:
                    return other.index
        return NONE

    def _is_ready(self, cab: "Cab") -> bool:
        train = cab.train
        if train.alarm or cab.turning or cab.reason == FAILED or not self.inside(cab):
            return False
        if self.unpassed_signal(train) != NONE:
            return False
        return self._lookout.look(self._holds.exit[train.front], cab.index) <= SHUNT_ROUTE

    def line_exit(self, cab: "Cab") -> None:
        """Throw the turnouts that lie against a train that is wholly in a reversing block."""
        if not self._reversing[cab.train.front] or self._cabs.stopped:
            return
        free = self._holds.holder[cab.next] == NONE and self._occupancy.state[cab.next] == CLEAR
        if free and not (cab.train.alarm or cab.turning) and self.inside(cab):
            self._throw_for(cab)

    def _throw_for(self, cab: "Cab") -> None:
        """Apart from `line_exit`, since MicroPython allocates for a comprehension on entry."""
        track, turnouts = self._track, self._turnouts
        settings = self._plan.settings(track.far_port(self._holds.exit[cab.train.front]))
        wrong = [(turnout, leg) for turnout, leg in settings if track.lie[turnout] != leg]
        # One that has jammed waits for a person, or it would be tried for ever.
        if not any(turnouts.fault[turnout] for turnout, _ in wrong):
            try:
                for turnout, leg in wrong:
                    turnouts.throw(turnout, leg)
            except Refused:
                pass  # whatever frees it will wake this cab, and `why` tells the dispatcher

    def swap_polarity(self, cab: "Cab") -> None:
        """Reverse the main direction and the relays under the train together, with no power on."""
        if cab.moving or not self.inside(cab):
            return
        self._cabs.set_direction(cab, cab.direction ^ 1)
        for block in self._holds.chain(cab.train.tail):
            self._feeds.review(block, cab.index)
        self._feeds.pause(cab.index)
