"""Throws turnouts in turn, proves them, and brings back one that does not arrive."""

from blockpost.compat import const, ints, once
from blockpost.errors import Refused
from blockpost.layout.names import fold
from blockpost.layout.plan import BY_FINGER, NORMAL, REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.events import NO_YES
from blockpost.logic.occupancy import CLEAR
from blockpost.logic.stock import PARKED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.memory import Memory
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains

MOVING = 2
UNKNOWN = 3
POSITIONS = ("normal", "reverse", "moving", "unknown")
NO_FAULT = 0
JAMMED = 1  # it did not arrive, and has gone back
STUCK = 2  # it did not get back either
WIRING = 3  # the chip that works it has failed
FAULTS = ("none", "jammed", "stuck", "wiring")
_BY_CONTACTS = (UNKNOWN, NORMAL, REVERSE, UNKNOWN)
_TRIES = const(2)
# In `late`.
_AWAITED = const(1)  # `throw` has passed, and its contact is still open
_RUNNING_ON = const(2)
CUT_SHORT = const(3)  # it may have stopped in mid-stroke, so only a throw can prove it


class Turnouts:
    """From the moment a throw is accepted until it is proved, the turnout counts as unproven."""

    STATE = (
        "position", "contacts", "last", "wanted", "motor", "returning", "fault", "attempts",
        "isolated", "withheld", "pending", "running", "on_sight", "late",
    )  # fmt: skip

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
        memory: "Memory",
    ) -> None:
        plan = core.plan
        self._table = table = plan.turnouts
        count = len(table)
        self.position = bytearray([UNKNOWN] * count)
        self.contacts = bytearray(count)  # bit 0 normal, bit 1 reverse
        self.last = bytearray(count)  # where it last lay
        self.wanted = ints(count, NONE, "b")
        self.motor = ints(count, NONE, "b")  # the way it is being driven
        self.returning = bytearray(count)
        self.late = bytearray(count)
        self.fault = bytearray(count)
        self.attempts = bytearray(count)
        self.isolated = bytearray([self.key("isolated", t) in memory.facts for t in range(count)])
        self.withheld = bytearray(count)  # lying reverse is not enough to prove it
        self.on_sight = bytearray(count)  # the throw that is wanted may be made beside stock
        self.pending: list[int] = []
        self.running = 0
        self.starting = NONE  # while the locks are asked about a queued throw: its position
        # Each gives what locks a turnout, as in "is locked by ...", or "" if it does not.
        self.locks: list[Callable[[int], str]] = []
        self.lever_locks: list[Callable[[int], str]] = []  # asked only as a lever is moved
        self.solenoid = bytes([plan.wiring.has("turnout", "coils", t, count) for t in range(count)])
        self.stall = bytes([plan.wiring.has("turnout", "motor", t, count) for t in range(count)])
        self._plan = plan
        self._holds = holds
        self._entered = trains.entered
        self._mark = stock.mark
        self._state = occupancy.state
        self._cure = occupancy.cure
        self._cabs = cabs.all
        self._memory = memory
        self._track = track
        self._timers = timers = core.timers
        self._events = events = core.events
        self._on_position = events.declare("turnout", "position", POSITIONS)
        self._on_fault = events.declare("turnout", "fault", FAULTS)
        self._on_isolated = events.declare("turnout", "isolated", NO_YES)
        self._on_motor = events.declare("turnout", "motor", POSITIONS, False)
        self._on_wanted = events.declare("turnout", "wanted", POSITIONS, False)
        self._on_proven = events.declare("turnout", "proven", POSITIONS, False)
        self._starter = core.queue(1, self._start_next)
        self._timer = timers.add("throw", count, self._time_up)
        self._pause = timers.add("recharge", 1, self._starter.put)  # no machine may start
        self._homing = None
        if not all(table["feedback"]) or any(k.startswith("turnout ") for k in memory.facts):
            from blockpost.logic.homing import Homing

            self._homing = Homing(core, occupancy, cabs, memory, self)

    def key(self, fact: str, turnout: int) -> str:
        """For `Memory.remember`."""
        return fact + " " + fold(self._table.names[turnout])

    def block_of(self, turnout: int) -> int:
        return int(self._table["end"][turnout] >> 1)

    def ends(self, turnout: int) -> "list[int]":
        """It, and its pair if it has one."""
        return [t for t in (turnout, self._table["pair"][turnout]) if t is not None]

    def bound_for(self, turnout: int) -> int:
        wanted = self.wanted[turnout]
        return self.position[turnout] if wanted == NONE else wanted

    def lock_on(self, turnout: int) -> str:
        for lock in self.locks:
            cause = lock(turnout)
            if cause:
                return cause
        return ""

    def danger(self, turnout: int) -> str:
        """Why its motor must not be started, even to prove it where it lies."""
        block, cabs = self.block_of(turnout), self._plan.cabs
        holder = self._holds.holder[block]
        if self.fault[turnout] == WIRING:
            return "has failed wiring"
        if self.isolated[turnout]:
            return "is taken out of control"
        if self.on_sight[turnout]:
            cause = self._danger_on_sight(self._table["end"][turnout])
        elif self._state[block] != CLEAR:
            cause = "which is occupied" + self._cure(block)
        elif holder != NONE and self._entered[block]:
            cause = f"where {cabs.label(holder)} may have cars that the detector cannot see"
        elif self._mark[block]:
            cause = "where a parked train may have cars that the detector cannot see"
        elif holder != NONE and self._cabs[holder].moving:
            cause = f"which {cabs.label(holder)} holds while it is moving"
        else:
            return ""
        return cause and f"lies in {self._plan.blocks.label(block)}, {cause}"

    def _danger_on_sight(self, end: int) -> str:
        """T6: someone can see that nothing stands on the points. They cannot stop a train."""
        block, holds, plan = end >> 1, self._holds, self._plan
        for cab in self._cabs:
            if cab.moving and (holds.holder[block] == cab.index or cab.train.crept == block):
                return f"where the train of {plan.cabs.label(cab.index)} is moving"
        other = (holds.before if holds.exit[block] == end else holds.behind)[block]
        if other != NONE and self._entered[block] and self._entered[other]:
            return (
                f"and the train of {plan.cabs.label(holds.holder[block])} reaches over it into "
                f"{plan.blocks.label(other)}; draw clear, or uncouple"
            )
        other = self._track.beyond[end] >> 1
        if self._track.lined[end] and self._mark[block] & self._mark[other] & PARKED:
            return f"and a parked train reaches over it into {plan.blocks.label(other)}"
        return ""

    def obstacle(self, turnout: int, position: int = NONE) -> str:
        """Why it may not start for a position (by default, its other one); empty if it may."""
        bound_for, pair = self.bound_for(turnout), self._table["pair"][turnout]
        if position == NONE and bound_for <= REVERSE:
            position = bound_for ^ 1
        cause = "" if position == bound_for else self.danger(turnout) or self.lock_on(turnout)
        if cause or pair is None or self.bound_for(pair) == self._theirs(pair, position):
            return cause
        cause = self.danger(pair) or self.lock_on(pair)
        return cause and f"is paired with {self._table.label(pair)}, which {cause}"

    def throw(self, turnout: int, position: int) -> None:
        hand = self._table["hand"][turnout]
        if hand:
            cure = "it has no machine" if hand == BY_FINGER else "use its lever"
            self.refuse(turnout, "is worked by hand; " + cure)
        self.request(turnout, position)

    def order(self, turnout: int, position: int) -> None:
        """A throw that a person asks for, who may have seen the last one miss."""
        self.throw(turnout, position)
        if self._homing:
            self._homing.pulse_again(turnout)

    def call_again(self, turnout: int) -> None:
        """Throw it to where it is believed to lie."""
        self._show(turnout, MOVING)
        self.call(turnout, self.last[turnout])

    def sighted(self, work: "Callable[[int, int], None]", turnout: int, position: int) -> None:
        """T6: `throw` or `lever`, by someone who can see the points."""
        both = self.ends(turnout)
        for each in both:
            if self.wanted[each] != NONE:
                self.refuse(each, "is being thrown")
        try:
            for each in both:
                self.on_sight[each] = 1
            work(turnout, position)
        finally:
            for each in both:
                self.on_sight[each] = self.wanted[each] != NONE
        self._events.note(f"{self._table.label(turnout)} is thrown {POSITIONS[position]} on sight")

    def lever(self, turnout: int, position: int) -> None:
        if position != self.bound_for(turnout) and not self.obstacle(turnout, position):
            for lock in self.lever_locks:
                self.refuse(turnout, lock(turnout))
        self.request(turnout, position)

    def request(self, turnout: int, position: int) -> None:
        """Both machines of a pair are asked, or neither."""
        self.refuse(turnout, self.obstacle(turnout, position))
        self.call(turnout, position)
        pair = self._table["pair"][turnout]
        if pair is not None:
            self.call(pair, self._theirs(pair, position))

    def _theirs(self, pair: int, position: int) -> int:
        """Where one end of a pair lies, while the other lies so."""
        return int(position ^ self._table["opposed"][pair])

    def refuse(self, turnout: int, cause: str) -> None:
        if cause:
            raise Refused(f"{self._table.label(turnout)} {cause}")

    def call(self, turnout: int, position: int) -> None:
        """Queue one machine, unchecked until its turn. A throw under way is finished first."""
        wanted = self.wanted[turnout]
        if position == wanted:
            return
        self.attempts[turnout] = 0
        if position != self.bound_for(turnout):
            if wanted == NONE:
                self.pending.append(turnout)
            self._want(turnout, position)
            self._show(turnout, self.position[turnout])
            self._starter.put(0)
        self.forgive(turnout)

    def forgive(self, turnout: int) -> None:
        if self.fault[turnout] != WIRING:
            self._set_fault(turnout, NO_FAULT)

    def contact(self, leg: int, closed: int) -> None:
        """`leg` is 2 * turnout + position."""
        turnout, bit = leg >> 1, 1 << (leg & 1)
        self.contacts[turnout] = self.contacts[turnout] & ~bit | (bit if closed else 0)
        if not self._table["feedback"][turnout]:
            return
        position = self._sensed(turnout)
        if self.motor[turnout] == NONE:
            self._show(turnout, position)
        elif position == self.motor[turnout] and self.late[turnout] != _RUNNING_ON:
            # A stall motor's own contacts close in mid-stroke, however long it took to get there.
            # On time, that leaves a little under half of `throw`.
            timer, throw_ms = self._timer + turnout, self._table["throw"][turnout]
            if self.late[turnout] or (
                self.stall[turnout] and self._timers.left_ms(timer) < throw_ms * 9 // 20
            ):
                self.late[turnout] = _RUNNING_ON
                self._timers.start(timer, throw_ms // 2)

    def _sensed(self, turnout: int) -> int:
        if self.fault[turnout] == WIRING or not self._table["feedback"][turnout]:
            return UNKNOWN
        return UNKNOWN if self.late[turnout] == CUT_SHORT else _BY_CONTACTS[self.contacts[turnout]]

    def assume(self, turnout: int, position: int) -> None:
        """Take on trust where a turnout without contacts lies."""
        idle = self.wanted[turnout] == NONE and self.fault[turnout] != WIRING
        if idle and not self._table["feedback"][turnout]:
            self._show(turnout, position)

    def withhold(self, turnout: int, withheld: int) -> None:
        self.withheld[turnout] = withheld
        self._show(turnout, self.position[turnout])

    def isolate(self, turnout: int, isolated: int) -> None:
        """Take it out of control, or give it back. Someone's fingers may be in the points."""
        if isolated != self.isolated[turnout]:
            self.isolated[turnout] = isolated
            self._memory.remember(self.key("isolated", turnout), "yes" if isolated else "", True)
            self._events.emit(self._on_isolated, turnout, isolated)
            self._track.touch(self.block_of(turnout))

    def fail(self, turnout: int, failed: bool) -> None:
        """The chip with its machine or frog relay has gone silent, or has come back."""
        if failed and self.fault[turnout] != WIRING:
            if self.motor[turnout] != NONE:
                self._cut(turnout)
            self._give_up(turnout, WIRING)
        elif not failed and self.fault[turnout] == WIRING:
            self._set_fault(turnout, NO_FAULT)
            self._show(turnout, self._sensed(turnout))

    def _start_next(self, _: int) -> None:
        busy = self.running >= self._plan.options["throw_at_once"]
        if busy or not self.pending or self._timers.running(self._pause):
            return
        turnout = self.pending[0]
        wanted, position = self.wanted[turnout], self.position[turnout]
        blind = None if self._table["feedback"][turnout] else self._homing
        homing = blind and position > REVERSE and wanted == self.last[turnout]
        self.starting = wanted
        cause = self.danger(turnout) or ("" if homing else self.lock_on(turnout))
        self.starting = NONE
        if wanted == position:
            self._drop(turnout)
        elif cause:
            self._events.note(f"{self._table.label(turnout)} was not thrown: it {cause}")
            if self.attempts[turnout]:  # a second try is a new start, so it is not made
                self._give_up(turnout, JAMMED)
            else:
                self._drop(turnout)
        elif blind and blind.distrust(turnout):
            self._timers.start(self._pause, 1)  # flash is written as this scan ends
        else:
            self.pending.pop(0)
            self.running += 1
            self.attempts[turnout] += not homing or position == MOVING
            self._show(turnout, MOVING)
            self._run(turnout, wanted)
        self._starter.put(0)

    def _run(self, turnout: int, way: int) -> None:
        table = self._table
        limit_ms = table["throw"][turnout]
        if self.solenoid[turnout]:
            limit_ms = max(limit_ms, table["pulse"][turnout])
            self._timers.start(self._pause, table["pulse"][turnout] + table["recharge"][turnout])
        self._timers.start(self._timer + turnout, limit_ms)
        self.late[turnout] = 0
        self.motor[turnout] = way
        self._events.emit(self._on_motor, turnout, way)

    def _cut(self, turnout: int) -> None:
        self._timers.stop(self._timer + turnout)
        self.running -= 1
        self.returning[turnout] = self.late[turnout] = 0
        self.motor[turnout] = NONE
        self._events.emit(self._on_motor, turnout, NONE)
        self._starter.put(0)

    def _time_up(self, turnout: int) -> None:
        way, table = self.motor[turnout], self._table
        if not table["feedback"][turnout] or self._sensed(turnout) == way:
            self._arrive(turnout)
        elif not self.late[turnout]:
            self.late[turnout] = _AWAITED
            left_ms = table["timeout"][turnout] - table["throw"][turnout]
            self._timers.start(self._timer + turnout, left_ms)
        elif way == self.last[turnout]:  # there is nowhere to go back to
            self._cut(turnout)
            self._give_up(turnout, STUCK)
        elif self.solenoid[turnout] and self._timers.running(self._pause):
            self._timers.start(self._timer + turnout, self._timers.left_ms(self._pause) + 1)
        else:
            self._events.note(self._table.label(turnout) + " has not arrived, and is going back")
            self.returning[turnout] = 1
            self._run(turnout, way ^ 1)

    def _arrive(self, turnout: int) -> None:
        position, returned = self.motor[turnout], self.returning[turnout]
        self._cut(turnout)
        if position == self.wanted[turnout]:
            self._want(turnout, NONE)
            self._show(turnout, position)
        elif returned and self.attempts[turnout] >= _TRIES:
            self._give_up(turnout, JAMMED)
        else:  # the second try, or a request that came while it ran
            self.pending.insert(0, turnout)
            self._show(turnout, position)

    def _give_up(self, turnout: int, fault: int) -> None:
        """Its pair stays too, so that a crossover is not left half thrown."""
        pair = self._table["pair"][turnout]
        if pair in self.pending and not self.attempts[pair]:
            self._drop(pair)
        if turnout in self.pending:
            self.pending.remove(turnout)
        self._want(turnout, NONE)
        self._set_fault(turnout, fault)
        self._show(turnout, UNKNOWN if fault == STUCK else self._sensed(turnout))

    def _drop(self, turnout: int) -> None:
        self.pending.remove(turnout)
        self._want(turnout, NONE)
        position = self.position[turnout]
        self._show(turnout, UNKNOWN if position == MOVING else position)

    def _want(self, turnout: int, position: int) -> None:
        self.wanted[turnout] = position
        if position == NONE:
            self.on_sight[turnout] = 0
        self._events.emit(self._on_wanted, turnout, position)

    def _set_fault(self, turnout: int, fault: int) -> None:
        if fault != self.fault[turnout]:
            self.fault[turnout] = fault
            self._events.emit(self._on_fault, turnout, fault)

    def _show(self, turnout: int, position: int) -> None:
        lie, was = NONE, self._track.lie[turnout]
        if position <= REVERSE:
            self.last[turnout] = position
            if self.wanted[turnout] == NONE and not (position and self.withheld[turnout]):
                lie = position
        self._track.set_lie(turnout, lie)
        if position != self.position[turnout]:
            self.position[turnout] = position
            self._events.emit(self._on_position, turnout, position)
        if lie != was:
            self._events.emit(self._on_proven, turnout, lie)
