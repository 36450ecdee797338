"""Changes of direction: reversing a train, and rule 6, where only its cab's polarity reverses."""

from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR, DETECTED, HIDDEN
from blockpost.logic.rulebook import CALL_ON, FAILED, SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.railroad import Railroad


class Turning:
    STATE = ()

    def __init__(self, railroad: "Railroad") -> None:
        self._railroad = railroad
        self._track = railroad.track
        self._state = railroad.occupancy.state
        self._cabs = railroad.cabs
        self._polarity = railroad.plan.blocks["polarity"]
        self._reversing = railroad.plan.blocks["reversing"]
        self._timer = railroad.timers.add("pause", len(railroad.cabs.all), self._pause_over)

    def pause(self, cab: "Cab") -> None:
        """Keep the power off until the relays have followed."""
        cab.pausing = True
        self._railroad.timers.start(
            self._timer + cab.index, self._railroad.plan.options["dead_time"]
        )

    def _pause_over(self, index: int) -> None:
        cab = self._cabs.all[index]
        feeds = self._railroad.feeds
        block = cab.tail
        while block != NONE and not feeds.busy(block):
            block = self._track.before[block]
        leaving = cab.ahead == NONE and cab.next != NONE and not self._track.entered[cab.next]
        if block != NONE or (leaving and feeds.fed[cab.next] == index):
            self.pause(cab)
        else:
            cab.pausing = False
            self._cabs.wake(cab)

    def set_direction(self, cab: "Cab", direction: int) -> None:
        if direction != cab.direction:
            cab.direction = direction
            self._railroad.events.emit(self._cabs.on_direction, cab.index, direction)

    def proceed(self, cab: "Cab") -> None:
        """Take a reversal one step on: stand, give up the block ahead, change polarity."""
        if cab.moving or cab.pausing:
            return
        if cab.ahead != NONE:
            self._cabs.drop_ahead(cab)
            self.pause(cab)
            return
        track = self._track
        for block in self._cabs.blocks_of(cab):
            track.behind[block], track.before[block] = track.before[block], track.behind[block]
            track.exit[block] ^= 1
            track.touch(block)
        restricted = cab.restricted and cab.tail == cab.front
        front, cab.tail = cab.tail, cab.front
        cab.turning = False
        self.set_direction(cab, cab.direction ^ 1)
        self._cabs.set_front(cab, front)
        cab.restricted = restricted
        cab.backing = self._state[front] != DETECTED
        self.pause(cab)

    def find_front(self, cab: "Cab") -> None:
        """After a reversal the new front block has cleared: the train had already left it."""
        if self._railroad.plan.options["keep"] or not self._railroad.alarms.seen(cab):
            return  # unseen cars may stand there
        track = self._track
        while self._state[cab.front] == CLEAR:
            if cab.ahead != NONE:
                self._cabs.drop_ahead(cab)
            cab.ahead = cab.front
            track.entered[cab.ahead] = 0
            track.touch(cab.ahead)
            self._cabs.set_front(cab, track.behind[cab.ahead])
        cab.backing = self._state[cab.front] != DETECTED

    def unpassed_signal(self, cab: "Cab") -> int:
        """A signal at stop that a reversed train is not seen to be past, though its front is.

        The front is then a block that was only kept or fading behind it. NONE if there is none.
        """
        signals, track = self._railroad.parts.get("signals"), self._track
        block, blind = cab.front, self._railroad.occupancy.blind
        while signals and block != cab.tail:
            if self._state[block] == DETECTED or blind[block] == HIDDEN:
                break
            block = track.behind[block]
            signal: int = signals.signal_at.get(track.exit[block], NONE)
            if signal != NONE and signals.gate[signal] == SIGNAL:
                return signal
        return NONE

    def inside(self, cab: "Cab") -> bool:
        """Does every block of the train have its own polarity relay?"""
        block = cab.tail
        while block != NONE and self._polarity[block]:
            block = self._track.before[block]
        return block == NONE

    def first_call(self, cab: "Cab") -> int:
        """Another cab that is to have this one's next block once its polarity is changed, or NONE.

        The change does not cost it its turn. A train that is leaving a reversing block goes first
        in any case, since a follower given the turnout's block would shut it in.
        """
        earlier = True
        for other in self._cabs.waiting:
            if other is cab:
                earlier = False
            elif other.next == cab.next and self._is_ready(other):
                theirs, ours = bool(self._reversing[other.front]), bool(self._reversing[cab.front])
                if earlier if theirs == ours else theirs:
                    return other.index
        return NONE

    def _is_ready(self, cab: "Cab") -> bool:
        if cab.alarm or cab.turning or cab.reason == FAILED or not self.inside(cab):
            return False
        if cab.backing and self.unpassed_signal(cab) != NONE:
            return False
        return self._railroad.lookout.look(self._track.exit[cab.front], cab.index) <= CALL_ON

    def line_exit(self, cab: "Cab") -> None:
        """Throw the turnouts that lie against a train that is wholly in a reversing block."""
        if not self._reversing[cab.front] or self._cabs.stopped:
            return
        free = self._track.holder[cab.next] == NONE and self._state[cab.next] == CLEAR
        if free and not (cab.alarm or cab.turning) and self.inside(cab):
            self._throw_for(cab)

    def _throw_for(self, cab: "Cab") -> None:
        """Apart from `line_exit`, since MicroPython allocates for a comprehension on entry."""
        railroad, track = self._railroad, self._track
        turnouts = railroad.turnouts
        settings = railroad.plan.settings(track.far_port(track.exit[cab.front]))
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
        self.set_direction(cab, cab.direction ^ 1)
        for block in self._cabs.blocks_of(cab):
            self._railroad.feeds.review(block, cab.index)
        self.pause(cab)
