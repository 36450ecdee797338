"""The electric lock of a hand switch: padlock, time release, pedal and sealed emergency lever."""

from blockpost.compat import const, once
from blockpost.errors import Refused
from blockpost.layout.names import fold
from blockpost.layout.plan import NORMAL, REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR
from blockpost.logic.rulebook import BY_HAND, FREE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.memory import Memory
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.track import Track
    from blockpost.logic.turnouts import Turnouts

SECURED = 0
TIMING = 1  # neither secured nor released
RELEASED = 2
EMERGENCY = 3
STATES = ("secured", "timing", "released", "emergency")

# Bits of `controls`, in this order.
CONTROLS = ("padlock", "mate_padlock", "test", "pedal", "emergency")
PADLOCK = 1
MATE_PADLOCK = 2
TEST = 4
PEDAL = 8
EMERGENCY_LEVER = 16
# Bits of `lights`.
LIGHTS = ("west_light", "east_light", "time_light", "alarm_light")

_OVERDUE_MS = const(120_000)
_RETRY_MS = const(250)


class Locks:
    STATE = ("state", "controls", "lights", "begun")

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        occupancy: "Occupancy",
        cabs: "Cabs",
        lookout: "Lookout",
        turnouts: "Turnouts",
        memory: "Memory",
    ) -> None:
        self._table = table = core.plan.table("lock")
        count = len(table)
        sealed = [self._key(lock) not in memory.facts for lock in range(count)]
        self.state = bytearray([SECURED if seal else EMERGENCY for seal in sealed])
        self.controls = bytearray([PADLOCK | MATE_PADLOCK] * count)
        self.lights = bytearray(count)
        self.begun = bytearray(count)  # the padlock's coming off has been noticed
        self._plan = core.plan
        self._track = track
        self._holds = holds
        self._occupancy = occupancy
        self._cabs = cabs
        self._memory = memory
        self._turnouts = turnouts
        self._timers = timers = core.timers
        self._events = events = core.events
        self._on_state = events.declare("lock", "state", STATES)
        self._on_lights = events.declare("lock", "lights", None, False)
        self._queue = core.queue(count, self._evaluate)
        self._timer = timers.add("time_release", count, self._time_up)
        self._overdue = timers.add("overdue", count, self._late)
        self._retry = timers.add("route_wait", count, self._queue.put)
        self.working: dict[int, int] = {}  # by turnout
        self._ends: list[list[int]] = []
        self._in_block: dict[int, list[int]] = {}
        self._watching: dict[int, list[int]] = {}
        guard = self._guard
        for lock in range(count):
            ends = [t for t in (table["turnout"][lock], table["mate"][lock]) if t is not None]
            self._ends.append(ends)
            for turnout in ends:
                self.working[turnout] = lock
                self._in_block.setdefault(turnouts.block_of(turnout), []).append(lock)
                lookout.guard(turnouts.block_of(turnout), guard)
            for block in table["west"][lock] + table["east"][lock]:
                self._watching.setdefault(block, []).append(lock)
            self._queue.put(lock)
        self._own_lock = self._lock_on
        turnouts.locks.append(self._own_lock)
        turnouts.lever_locks.append(self._pedal_up)
        events.listen("block", "occupied", self._block_changed)
        events.listen("turnout", "proven", self._turnout_changed)

    def _key(self, lock: int) -> str:
        return "emergency " + fold(self._table.names[lock])

    def control(self, lock: int, control: int, on: int) -> None:
        """Where the far end has no padlock of its own, the one stands for both."""
        wiring = self._plan.wiring
        if control == PADLOCK and not wiring.has("lock", "mate_padlock", lock, len(self.state)):
            control |= MATE_PADLOCK
        self.controls[lock] = self.controls[lock] & ~control | (control if on else 0)
        if control == EMERGENCY_LEVER and on and self.state[lock] != EMERGENCY:
            self._memory.remember(self._key(lock), "used", True)
            self._set(lock, EMERGENCY)
        self._queue.put(lock)

    def restore(self, lock: int) -> None:
        cause = self.unrestored(lock) if self.state[lock] == EMERGENCY else "its seal is not broken"
        if cause:
            raise Refused(f"{self._table.label(lock)}: {cause}")
        self._memory.remember(self._key(lock), "", True)
        self._set(lock, SECURED)
        self._queue.put(lock)

    def unrestored(self, lock: int) -> str:
        """The first thing still to be put back; empty if nothing."""
        controls = self.controls[lock]
        if controls & EMERGENCY_LEVER:
            return "the emergency lever is not back"
        for turnout in self._ends[lock]:
            if self._track.lie[turnout] != NORMAL:
                return self._plan.turnouts.label(turnout) + " is not proven normal"
        if not controls & PADLOCK:
            return "the padlock is off"
        return "" if controls & MATE_PADLOCK else "the padlock at the far end is off"

    def unsecured(self, block: int) -> int:
        """A lock that is not secured and has a switch in this block, or NONE."""
        for lock in self._in_block.get(block, ()):
            if self.state[lock] != SECURED:
                return lock
        return NONE

    def route_over(self, lock: int) -> str:
        """What else locks either end, as in "turnout T1 is locked by ..."; or nothing."""
        for turnout in self._ends[lock]:
            for other in self._turnouts.locks:
                cause = "" if other is self._own_lock else other(turnout)
                if cause:
                    return f"{self._plan.turnouts.label(turnout)} {cause}"
        return ""

    def _guard(self, leaving: int, entry: int, cab: int) -> int:
        return FREE if self.unsecured(entry >> 1) == NONE else BY_HAND

    def _lock_on(self, turnout: int) -> str:
        lock = self.working.get(turnout)
        if lock is None:
            return ""
        own, controls = self._table["turnout"][lock], self.controls[lock]
        if self.state[lock] < RELEASED:
            cause = "which is not released"
        elif self._turnouts.position[turnout] != NORMAL:
            return ""  # nothing must keep it from being put back
        elif turnout != own and self._track.lie[own] != REVERSE:
            cause = f"until {self._plan.turnouts.label(own)} is reversed"
        elif controls & (PADLOCK if turnout == own else MATE_PADLOCK):
            cause = "" if controls & EMERGENCY_LEVER else "whose padlock is on"
        else:
            return ""
        return cause and f"is locked by {self._table.label(lock)}, {cause}"

    def _pedal_up(self, turnout: int) -> str:
        lock = self.working.get(turnout)
        if lock is None or self.controls[lock] & PEDAL or turnout != self._table["turnout"][lock]:
            return ""
        return f"is latched until the pedal of {self._table.label(lock)} is down"

    def _block_changed(self, block: int, _: int) -> None:
        for lock in self._watching.get(block, ()):
            if self.controls[lock] & TEST:
                self._queue.put(lock)

    def _turnout_changed(self, turnout: int, _: int) -> None:
        if turnout in self.working:
            self._queue.put(self.working[turnout])

    def _clear(self, lock: int, side: str) -> bool:
        state = self._occupancy.state
        return all(state[block] == CLEAR for block in self._table[side][lock])

    def _nothing_near(self, lock: int) -> bool:
        for turnout in self._ends[lock]:
            holder = self._holds.holder[self._turnouts.block_of(turnout)]
            if holder != NONE and self._cabs.all[holder].moving:
                return False
        return self._clear(lock, "west") and self._clear(lock, "east")

    def left_ms(self, lock: int) -> int:
        """Until the release; NONE if the timer is not running."""
        timer = self._timer + lock
        return self._timers.left_ms(timer) if self._timers.running(timer) else NONE

    def _evaluate(self, lock: int) -> None:
        controls = self.controls[lock]
        if self.state[lock] != EMERGENCY and not self.unrestored(lock):
            self._set(lock, SECURED)
        elif self.state[lock] < RELEASED:
            self._set(lock, TIMING)
            if controls & PADLOCK:
                self._reset(lock)
            elif self.left_ms(lock) == NONE:
                self._begin(lock)
        lights = 4 * (self.state[lock] == RELEASED) + 8 * (self.state[lock] == EMERGENCY)
        if controls & TEST:
            lights += self._clear(lock, "west") + 2 * self._clear(lock, "east")
        if lights != self.lights[lock]:
            self.lights[lock] = lights
            self._events.emit(self._on_lights, lock, lights)

    def _begin(self, lock: int) -> None:
        if not self.begun[lock]:
            self.begun[lock] = 1
            self._timers.start(self._overdue + lock, _OVERDUE_MS)
        if self.route_over(lock):
            self._timers.start(self._retry + lock, _RETRY_MS)  # its unlocking is not announced
        elif self._table["quick"][lock] and self._nothing_near(lock):
            self._set(lock, RELEASED)
        else:
            self._timers.start(self._timer + lock, self._table["time"][lock])

    def _time_up(self, lock: int) -> None:
        """If a route has been set meanwhile, the wait begins again after it."""
        if not self.route_over(lock):
            self._set(lock, RELEASED)
        self._queue.put(lock)

    def _late(self, lock: int) -> None:
        if not self.left_ms(lock):
            return  # it is being released at this very moment
        cause = self.route_over(lock) or "its timer is still running"
        label = self._table.label(lock)
        self._events.note(f"{label}: no release two minutes after the padlock came off; {cause}")

    def _reset(self, lock: int) -> None:
        self.begun[lock] = 0
        for timer in (self._timer, self._overdue, self._retry):
            self._timers.stop(timer + lock)

    def _set(self, lock: int, state: int) -> None:
        if state != self.state[lock]:
            self.state[lock] = state
            self._reset(lock)
            for turnout in self._ends[lock]:
                self._track.touch(self._turnouts.block_of(turnout))
            self._events.emit(self._on_state, lock, state)
