"""The self-restoring power switch, as the eight relays of its circuit.

A relay is up while every contact of any one of its paths is made. The first relay of CIRCUITS
that is wrong moves, and the table is read again, so the log shows cause before effect.
"""

from blockpost.compat import const, ints, once
from blockpost.errors import Refused
from blockpost.layout.plan import NORMAL, REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR, FADING
from blockpost.logic.rulebook import FREE, UNPROVEN
from blockpost.logic.turnouts import UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.track import Track
    from blockpost.logic.turnouts import Turnouts

# Paths are divided by commas, and `!` is a back contact.
CIRCUITS = (
    ("TEPSR", "timed !R-NWZR, R-NWZR free, R-NWZR TEPSR NWZR"),
    ("RWZR", "called !cancelled, RWZR !NWZR"),
    ("NWZR", "!RWZR, R-NWZR TEPSR !called, cancelled"),
    ("NWCR", "NWZR normal"),
    ("RWCR", "RWZR reverse door"),
    ("LR", "!NWCR !RWCR !failed free, !NWCR !RWCR !failed obeying !OST"),
    ("RWR", "LR RWZR"),
    ("R-NWZR", "RWZR OST !normal !called, R-NWZR RWZR !called, R-NWZR NWZR !NWCR !failed"),
)
RELAYS = tuple([relay for relay, _ in CIRCUITS])
# One bit each. The first four are remembered, and the rest are read from the railroad.
CONTACTS = (
    "timed",
    "called",
    "cancelled",
    "door",
    "OST",
    "free",
    "normal",
    "reverse",
    "obeying",
    "failed",
)
_BITS = {name: 1 << place for place, name in enumerate(RELAYS + CONTACTS)}
TEPSR, RWZR, _NWZR, NWCR, RWCR, _LR, _RWR, RESTORE = [_BITS[name] for name in RELAYS]
_TIMED, _CALLED, _CANCELLED, DOOR, _OST, _FREE, _NORMAL, _REVERSE, _OBEYING, _FAILED = [
    _BITS[name] for name in CONTACTS
]
_FOUND = const(1 << 18)  # it has first known where the switch lies
INDICATIONS = ("normal", "reverse", "dark")
_RETRY_MS = const(250)


@once
def _path(text: str) -> "tuple[int, int]":
    """The contacts that matter, and those of them that must be up."""
    names = text.split()
    return sum([_BITS[n.lstrip("!")] for n in names]), sum([_BITS.get(n, 0) for n in names])


_PATHS = [[_path(path) for path in paths.split(",")] for _, paths in CIRCUITS]


def _first_wrong(bits: int) -> int:
    for relay in range(len(_PATHS)):
        fed = 0
        for mask, made in _PATHS[relay]:
            if bits & mask == made:
                fed = 1
        if fed != bits >> relay & 1:
            return relay
    return NONE


class Autoswitches:
    STATE = ("bits",)

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        occupancy: "Occupancy",
        lookout: "Lookout",
        turnouts: "Turnouts",
    ) -> None:
        self._table = table = core.plan.table("autoswitch")
        count = len(table)
        self.bits = ints(count, _NWZR, "i")
        self._turnouts = turnouts
        self._track = track
        self._holds = holds
        self._state = occupancy.state
        self._timers = core.timers
        self._events = events = core.events
        self._on_relay = [events.declare("autoswitch", name, ("down", "up")) for name in RELAYS]
        self._on_indicator = events.declare("autoswitch", "indicator", INDICATIONS)
        self._queue = core.queue(count, self._evaluate)
        self._timer = core.timers.add("approach", count, self._time_up)
        self._retry = core.timers.add("restore", count, self._queue.put)
        self.working = {turnout: index for index, turnout in enumerate(table["turnout"])}
        self._watching: dict[int, list[int]] = {}
        guard = self._guard
        for turnout, index in self.working.items():
            for block in (turnouts.block_of(turnout), table["approach"][index]):
                self._watching.setdefault(block, []).append(index)
            lookout.guard(turnouts.block_of(turnout), guard)
            turnouts.withhold(turnout, 1)
        for index in range(count):
            self._queue.put(index)
        turnouts.locks.append(self._lock_on)
        events.listen("block", "occupied", self._block_changed)
        events.listen("turnout", "position", self._turnout_changed)
        events.listen("turnout", "fault", self._turnout_changed)
        events.listen("turnout", "wanted", self._asked)

    def _lock_on(self, turnout: int) -> str:
        """Its circuit never moves the switch while the block is occupied."""
        if turnout in self.working and self._turnouts.on_sight[turnout]:
            return "is worked by " + self._table.label(self.working[turnout])
        return ""

    def indicator(self, index: int) -> int:
        bits = self.bits[index]
        return NORMAL if bits & NWCR else REVERSE if bits & RWCR else 2

    def door(self, index: int, closed: int) -> None:
        self.bits[index] = self.bits[index] & ~DOOR | (DOOR if closed else 0)
        self._queue.put(index)

    def press_reverse(self, index: int) -> None:
        if self.bits[index] & (TEPSR | RESTORE) != TEPSR:
            approach = self._track.plan.blocks.label(self._table["approach"][index])
            raise Refused(
                f"{self._table.label(index)} needs a train to stand its time in {approach}"
            )
        self._press(index, _CALLED)

    def press_normal(self, index: int) -> None:
        """Refused rather than stored: it would take the proof from under a train."""
        turnout = self._table["turnout"][index]
        cause = self._turnouts.obstacle(turnout, NORMAL)
        if cause:
            raise Refused(f"{self._track.plan.turnouts.label(turnout)} {cause}")
        self._press(index, _CANCELLED)

    def _press(self, index: int, button: int) -> None:
        self.bits[index] = self.bits[index] & ~(_CALLED | _CANCELLED) | button
        self._turnouts.forgive(self._table["turnout"][index])
        self._queue.put(index)

    def _asked(self, turnout: int, position: int) -> None:
        """A throw by the dispatcher or a route counts as the crew's button."""
        if turnout in self.working and position != NONE:
            self._press(self.working[turnout], _CALLED if position == REVERSE else _CANCELLED)
        else:
            self._turnout_changed(turnout, position)

    def _turnout_changed(self, turnout: int, _: int) -> None:
        if turnout in self.working:
            self._queue.put(self.working[turnout])

    def _block_changed(self, block: int, _: int) -> None:
        for index in self._watching.get(block, ()):
            self._queue.put(index)

    def _guard(self, leaving: int, entry: int, cab: int) -> int:
        """No follower may take the block between the train's leaving it and the restoring."""
        block = entry >> 1
        if self._state[block] == CLEAR and self._holds.holder[block] == NONE:
            for index in self._watching[block]:
                turnout = self._table["turnout"][index]
                due = self.bits[index] & RESTORE and self._turnouts.block_of(turnout) == block
                if due and not (self._turnouts.danger(turnout) or self._turnouts.lock_on(turnout)):
                    return UNPROVEN
        return FREE

    def _time_up(self, index: int) -> None:
        if self._state[self._table["approach"][index]] >= FADING:
            self.bits[index] |= _TIMED
            self._queue.put(index)
        else:  # it is only unproved
            self._timers.start(self._timer + index, max(self._table["time"][index], _RETRY_MS))

    def _read(self, index: int, turnout: int) -> int:
        """Bring the remembered contacts up to date, and add those of the railroad."""
        turnouts, timers, bits = self._turnouts, self._timers, self.bits[index]
        position = turnouts.position[turnout] if turnouts.wanted[turnout] == NONE else NONE
        waiting = self._state[self._table["approach"][index]] != CLEAR
        if not waiting or bits & RESTORE:
            timers.stop(self._timer + index)
            bits &= ~_TIMED
        elif not bits & _TIMED and not timers.running(self._timer + index):
            timers.start(self._timer + index, self._table["time"][index])
        if not bits & _FOUND and position != UNKNOWN:
            bits |= _FOUND | (_CALLED if position == REVERSE else 0)
        if position == NORMAL and bits & RWZR and (turnouts.fault[turnout] or not waiting):
            bits |= _CANCELLED  # it has jammed, or the train has gone on without it
        self.bits[index] = bits
        if self._state[turnouts.block_of(turnout)] != CLEAR:
            bits |= _OST
        elif not turnouts.obstacle(turnout):
            bits |= _FREE
        if turnouts.bound_for(turnout) == (REVERSE if bits & RWZR else NORMAL):
            bits |= _OBEYING
        if turnouts.fault[turnout]:
            bits |= _FAILED
        return bits | (_NORMAL if position == NORMAL else _REVERSE if position == REVERSE else 0)

    def _evaluate(self, index: int) -> None:
        turnout = self._table["turnout"][index]
        bits = self._read(index, turnout)
        relay = _first_wrong(bits)
        if relay != NONE:
            self._move(index, turnout, relay)
            return
        if bits & (_CALLED | _CANCELLED):  # a press lasts until the relays have answered it
            self.bits[index] &= ~(_CALLED | _CANCELLED)
            self._queue.put(index)
        elif bits & _LR and not bits & _OBEYING:
            self._turnouts.request(turnout, REVERSE if bits & RWZR else NORMAL)
        elif not bits & (_OST | _FREE | _FAILED | NWCR) and bits & (RWCR | RESTORE) != RWCR:
            # A route's unlocking, or a cab's coming to a stand, is not announced.
            self._timers.start(self._retry + index, _RETRY_MS)

    def _move(self, index: int, turnout: int, relay: int) -> None:
        shown, bit = self.indicator(index), 1 << relay
        self.bits[index] ^= bit
        up = self.bits[index] >> relay & 1
        self._events.emit(self._on_relay[relay], index, up)
        if self.indicator(index) != shown:
            self._events.emit(self._on_indicator, index, self.indicator(index))
        if bit == RWCR:
            self._turnouts.withhold(turnout, up ^ 1)
        elif bit == RESTORE:
            self._track.touch(self._turnouts.block_of(turnout))
        self._queue.put(index)
