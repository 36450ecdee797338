"""The blocks of routes: locks them, follows the train through, and unlocks them behind it.

Each block knows only its neighbours, so no step of work grows with the length of a route, and
the rest of a route can go on releasing after its entrance is free for another.
"""

from blockpost.compat import const, ints, once
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import DETECTED, FADING
from blockpost.logic.relays import Relays
from blockpost.logic.rulebook import (
    BY_HAND,
    CALL_ON,
    DIAMOND,
    FREE,
    HELD,
    LOCKED,
    OCCUPIED,
    SHUNT_ROUTE,
)
from blockpost.logic.trains import IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.locks import Locks
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.routes import Routes
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Trains
    from blockpost.logic.turnouts import Turnouts

_CUR = const(1)  # called by an entrance
_LUR = const(2)  # locked
SHUNT = const(4)
ONLY = const(8)  # it is the whole route
_UNFIT = const(16)  # it keeps the signal at stop
_FILLED = const(32)  # became occupied in this scan

# How far the train has come. 0 is not yet.
_REACHED = const(1)
_INSIDE = const(2)  # and it has left all that lies behind
_PASSED = const(3)

# What is to become of a block. 0 is to stay locked for its entrance.
RELEASING = const(1)  # behind the train
EMERGENCY = const(2)  # behind the train, or when the emergency release has run its time
DROPPED = const(3)  # now

_TOGETHER_MS = const(50)  # detectors that clear this close together cannot be put in order


class RouteBlocks:
    STATE = ("bits", "owner", "source", "exit", "next", "mark", "fate", "needs")

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        stock: "Stock",
        occupancy: "Occupancy",
        lookout: "Lookout",
        turnouts: "Turnouts",
        locks: "Locks | None",
        routes: "Routes",
    ) -> None:
        count = len(core.plan.blocks)
        self._relays = Relays(core.events, "block", count, "CUR -LUR")
        self.bits = self._relays.bits
        self.owner = ints(count, NONE)  # its entrance signal
        self.source = ints(count, NONE)  # the end of the block before, by which the route comes
        self.exit = ints(count, NONE)  # its own end, by which the route goes on
        self.next = ints(count, NONE)
        self.mark = bytearray(count)
        self.fate = bytearray(count)
        self.needs: list[tuple[int, ...]] = [()] * count
        self.related: dict[int, tuple[int, ...]] = {}  # route blocks that a block's state bears on
        self.queue = core.queue(count, self._evaluate)
        self._plan = core.plan
        self._timers = core.timers
        self._holds = holds
        self._in_train = trains.entered
        self._stock = stock.mark
        self._turnouts = turnouts
        self._locks = locks
        self._routes = routes
        self._track = track
        self._state = occupancy.state
        self.across = track.across
        self._delay = next(g[1] for g in core.timers.groups if g[0] == "clear_delay")
        guard = self._guard
        for block in range(count):
            lookout.guard(block, guard)
        track.watchers.append(self._wake)
        core.events.listen("block", "occupied", self._occupied)
        core.events.listen("cab", "lead", self._entered)

    def lock(self, signal: int, port: int, kind: int, needs: "tuple[int, ...]", rear: int) -> int:
        """Lock the block that is entered by `port`, and return it."""
        plan = self._plan
        entry = plan.end_of(port)
        block = entry >> 1
        self.owner[block] = signal
        self.source[block] = plan.end_of(plan.joint[port])
        self.exit[block] = entry ^ 1
        self.needs[block] = needs
        if rear != NONE:
            self.next[rear] = block
            self.queue.put(rear)  # it is no longer the last
        self._relays.set(block, _CUR | _LUR | kind, True)
        for need in needs:
            self._routes.points.lock(need, signal)
        self._track.touch(block)
        return block

    def _unlock(self, block: int) -> None:
        needs, points = self.needs[block], self._routes.points
        self.needs[block] = ()
        for need in needs:
            home = self._turnouts.block_of(need >> 1)
            if points.unlock(need):
                for other in self.related.get(home, ()):
                    if need in self.needs[other]:
                        points.owner[need >> 1] = self.owner[other]
                if need in self.needs[home]:
                    points.owner[need >> 1] = self.owner[home]
            if home != block:
                self._track.touch(home)
        self._put(self.next[block])
        self.owner[block] = self.source[block] = self.exit[block] = self.next[block] = NONE
        self.mark[block] = self.fate[block] = 0
        self._relays.set(block, 63, False)
        self._track.touch(block)

    def let_go(self, block: int, fate: int) -> None:
        """The fate passes on from each block to the next, and they unlock only in that order."""
        if block != NONE and self.owner[block] != NONE and fate > self.fate[block]:
            self.fate[block] = fate
            self.queue.put(block)

    def _put(self, block: int) -> None:
        if block != NONE and self.owner[block] != NONE:
            self.queue.put(block)

    def _wake(self, block: int) -> None:
        self._put(block)
        for other in self.related.get(block, ()):
            self._put(other)

    def _rear(self, block: int) -> int:
        """The block before, while the same route locks it; or NONE."""
        rear = self.source[block] >> 1
        return rear if self.next[rear] == block else NONE

    def _calls_on(self, block: int) -> bool:
        """Is it the last block of a shunt route, and occupied?"""
        return bool(self.bits[block] & SHUNT and self.next[block] == NONE and self._state[block])

    def _guard(self, leaving: int, entry: int, cab: int) -> int:
        block = entry >> 1
        if self.owner[block] == NONE:
            return FREE if self.crossed_by(block) == NONE else LOCKED
        if leaving != self.source[block] or entry ^ 1 != self.exit[block]:
            return LOCKED
        if not self.bits[block] & SHUNT:
            return FREE
        # Only the train that the signal admitted is called on, not one that stood in its way.
        return CALL_ON if self._calls_on(block) and self._expects(block) else SHUNT_ROUTE

    def crossed_by(self, block: int) -> int:
        """A locked block across a diamond from this one, or NONE."""
        for other in self.across.get(block, ()):
            if self.owner[other] != NONE:
                return other
        return NONE

    def hindrance(self, block: int) -> int:
        """FREE, or the reason for which a locked block keeps its signal at stop."""
        holds = self._holds
        if self._track.failed[block] or block in self._track.obstructed:
            return OCCUPIED
        if self.exit[block] == self._routes.paths.at[self.owner[block]]:
            pass  # right round an oval: what stands here is the train itself
        elif self._state[block] or self._stock[block] or self._in_train[block] == IN:
            if not self._calls_on(block):
                return OCCUPIED
        elif holds.holder[block] != NONE and holds.behind[block] != self.source[block] >> 1:
            return HELD  # else it is held for the train that is to take the route
        for other in self.across.get(block, ()):
            if self._state[other] or self._stock[other] or holds.holder[other] != NONE:
                return DIAMOND
        locks = self._locks
        return BY_HAND if locks and locks.unsecured(block) != NONE else FREE

    def _expects(self, block: int) -> bool:
        """Would a train that appeared here have come along the route?"""
        rear = self._rear(block)
        if rear != NONE:
            return self.mark[rear] != 0
        if self.fate[block]:
            return self.fate[block] != DROPPED  # else a train has released the block before
        return self._routes.admits(self.owner[block])

    def _reach(self, block: int) -> None:
        while self._expects(block):
            self.mark[block] = _REACHED
            self.queue.put(block)
            if not self.fate[block]:
                proved = self._rear(block) != NONE or self.next[block] == NONE
                self._routes.entered(self.owner[block], proved)
            block = self.next[block]
            if block == NONE or not self.bits[block] & _FILLED:
                return  # else one scan showed both, and the pins' order means nothing

    def _occupied(self, block: int, occupied: int) -> None:
        if not occupied:
            if self._holds.holder[block] == NONE:
                for other in self.related.get(block, ()):
                    if self.bits[other] & ONLY and self.source[other] >> 1 == block:
                        self._call_in(other)
        elif self.owner[block] != NONE and self._state[block] == DETECTED:
            self.bits[block] |= _FILLED
            self._reach(block)

    def _call_in(self, block: int) -> None:
        """An occupied block cannot show an entry; the clearing of the block before it does."""
        if not self.mark[block] and self._calls_on(block):
            self._reach(block)

    def _entered(self, cab: int, block: int) -> None:
        ours = block != NONE and self.owner[block] != NONE
        if ours and self._holds.behind[block] == self.source[block] >> 1:
            self._call_in(block)

    def _follow(self, block: int, rear: int) -> None:
        """A block is passed only if it clears after the one before, with the train in the next."""
        mark, state, onward = self.mark, self._state, self.next[block]
        before = self.source[block] >> 1
        if rear != NONE:
            gone = mark[rear] == _PASSED
        else:
            gone = not (self.bits[block] & ONLY and state[before])
        if gone and mark[block] == _REACHED:
            mark[block] = _INSIDE
        if state[block] or mark[block] == _PASSED:
            return
        if onward != NONE and (not state[before] or self._about_to_clear(before)):
            self._call_in(onward)
        if mark[block] == _INSIDE and (onward == NONE or mark[onward]):
            mark[block] = _PASSED
        elif mark[block] == _INSIDE or not self._about_to_clear(before):
            mark[block] = 0
        self._put(onward)

    def _about_to_clear(self, block: int) -> bool:
        timers = self._timers
        return self._state[block] == FADING and timers.left_ms(self._delay + block) <= _TOGETHER_MS

    def _evaluate(self, block: int) -> None:
        signal = self.owner[block]
        if signal == NONE:
            return
        routes, rear, fate = self._routes, self._rear(block), self.fate[block]
        if self.mark[block]:
            self._follow(block, rear)
        unfit = not fate and self.hindrance(block) != FREE
        if fate != DROPPED:
            for need in self.needs[block]:
                if not routes.points.prove(need) and not fate:
                    unfit = True
            if not routes.points.may_throw:
                routes.points.may_throw = True
                self.queue.put(block)
        was = self.bits[block]
        self.bits[block] = was & ~(_FILLED | _UNFIT) | (_UNFIT if unfit else 0)
        routes.unfit[signal] += unfit - bool(was & _UNFIT)
        if not fate:
            routes.queue.put(signal)
            return
        self._relays.set(block, _CUR, False)
        self.let_go(self.next[block], fate)
        done = _INSIDE if self.next[block] == NONE else _PASSED
        if rear == NONE and (fate == DROPPED or self.mark[block] >= done):
            self._unlock(block)
