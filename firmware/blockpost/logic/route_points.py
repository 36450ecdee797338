"""Calls, locks and proves the turnouts that routes need."""

from blockpost.compat import const, ints, once
from blockpost.errors import Refused
from blockpost.layout.table import NONE
from blockpost.logic.relays import Relays

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.core import Core
    from blockpost.logic.track import Track
    from blockpost.logic.turnouts import Turnouts

_NLR = const(1)  # a route needs it normal
_RLR = const(2)
_WZR = const(4)  # it is called, and has neither arrived nor failed
_NKZLPR = const(8)  # it is locked and proved
_ASKED = const(16)  # its machine has taken the call


class RoutePoints:
    STATE = ("bits", "users", "owner")

    @once
    def __init__(self, core: "Core", track: "Track", turnouts: "Turnouts") -> None:
        count = len(core.plan.turnouts)
        self._relays = Relays(core.events, "turnout", count, "NLR RLR WZR NKZLPR")
        self.bits = self._relays.bits
        self.users = ints(count)  # blocks that lock it: routes can share a flank turnout
        self.owner = ints(count, NONE)  # the entrance of one of them
        self._plan = core.plan
        self._track = track
        self._turnouts = turnouts
        self._calling = False
        self.may_throw = True
        turnouts.locks.append(self._lock_on)

    def _lock_on(self, turnout: int) -> str:
        if self._calling or not self.users[turnout]:
            return ""
        if self._turnouts.starting == self.bound(turnout) and self.bits[turnout] & _WZR:
            return ""  # it is the route's own throw
        entrance = self._plan.signals.label(self.owner[turnout])
        return "is locked by the route from " + entrance

    def bound(self, turnout: int) -> int:
        """The position that routes need, or NONE."""
        return (self.bits[turnout] & (_NLR | _RLR)) - 1

    def obstacle(self, need: int) -> str:
        """Why a new route could not have this; empty if it could."""
        turnouts, turnout, position = self._turnouts, need >> 1, need & 1
        if self.users[turnout]:
            return "" if position == self.bound(turnout) else self._lock_on(turnout)
        if position == turnouts.bound_for(turnout):
            return ""
        if self._plan.turnouts["hand"][turnout]:
            return "is worked by hand"
        return turnouts.obstacle(turnout, position)

    def lock(self, need: int, signal: int) -> None:
        self.users[need >> 1] += 1
        self.owner[need >> 1] = signal
        self._relays.set(need >> 1, _NLR << (need & 1), True)
        self.call(need)

    def call(self, need: int) -> None:
        if self._track.lie[need >> 1] != need & 1:
            self._relays.set(need >> 1, _ASKED, False)
            self._relays.set(need >> 1, _WZR, True)

    def unlock(self, need: int) -> int:
        """Returns how many blocks still lock it."""
        turnout = need >> 1
        self.users[turnout] -= 1
        if not self.users[turnout]:
            self.owner[turnout] = NONE
            self._relays.set(turnout, 31, False)
        return self.users[turnout]

    def prove(self, need: int) -> bool:
        """Does it lie as needed? If not, and it is called and free, it is thrown.

        A throw is a long step, so `may_throw` allows only one until it is set again.
        """
        turnouts, relays, turnout = self._turnouts, self._relays, need >> 1
        proved = self._track.lie[turnout] == need & 1
        relays.set(turnout, _NKZLPR, proved)
        bits = self.bits[turnout]
        if not bits & _WZR:
            return proved
        pair = self._plan.turnouts["pair"][turnout]
        failed = turnouts.fault[turnout] or (pair is not None and turnouts.fault[pair])
        if turnouts.wanted[turnout] == need & 1:
            relays.set(turnout, _ASKED, True)
        elif proved or (failed and bits & _ASKED):
            relays.set(turnout, _WZR | _ASKED, False)  # a failed one waits for a person
        elif self.may_throw:
            self._calling = True
            try:
                turnouts.throw(turnout, need & 1)
                relays.set(turnout, _ASKED, True)
                self.may_throw = turnouts.wanted[turnout] == NONE
            except Refused:
                pass  # whatever frees it wakes its block, and `why` says what holds it
            self._calling = False
        return proved
