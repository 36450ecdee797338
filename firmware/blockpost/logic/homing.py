"""Turnouts without contacts: where they lay before a power cut, and proving them afresh.

Flash holds each one's position, followed by `?` if that is only a guess. Writing it stalls the
scan, so it is not done for every throw. One mark, written before the first throw, makes guesses
of them all; the positions are written, and the mark removed, when everything next stands still.
"""

from blockpost.compat import const, once
from blockpost.layout.plan import BY_FINGER, LEGS, REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.turnouts import UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.memory import Memory
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.turnouts import Turnouts

_MARK = "turnouts thrown"
_SOON_MS = const(100)
_LATER_MS = const(2000)


class Homing:
    """Its state is all in `Memory`."""

    @once
    def __init__(
        self,
        core: "Core",
        occupancy: "Occupancy",
        cabs: "Cabs",
        memory: "Memory",
        turnouts: "Turnouts",
    ) -> None:
        self._timers = core.timers
        self._state = occupancy.state
        self._cabs = cabs
        self._memory = memory
        self._turnouts = turnouts
        self._hand = core.plan.turnouts["hand"]
        self._keys: dict[int, str] = {}
        self._near: dict[int, list[int]] = {}  # by block: the turnouts that it can hold up
        keep = core.plan.options["keep"]
        for turnout, feedback in enumerate(core.plan.turnouts["feedback"]):
            if not feedback:
                key = self._keys[turnout] = turnouts.key("turnout", turnout)
                for block in core.plan.within(turnouts.block_of(turnout), keep):
                    self._near.setdefault(block, []).append(turnout)
                stored = memory.facts.get(key, "")
                turnouts.last[turnout] = stored.startswith(LEGS[REVERSE])
                if self._trusted(turnout):
                    turnouts.assume(turnout, turnouts.last[turnout])
        timers, events = core.timers, core.events
        self._timer = timers.add("store", 1, self._store)
        timers.start(timers.add("forget", 1, self._forget), 0)
        events.listen("block", "occupied", self._block_changed)
        events.listen("block", "cab", self._block_changed)
        events.listen("turnout", "isolated", self._home)
        events.listen("turnout", "fault", self._home)
        events.listen("turnout", "position", self._moved)
        events.listen("cab", "moving", self._stood)

    def _trusted(self, turnout: int) -> bool:
        remembered = self._memory.facts
        return _MARK not in remembered and remembered.get(self._keys[turnout]) in LEGS

    def distrust(self, turnout: int) -> bool:
        """It is about to move. True if it must wait for flash to be told."""
        trusted = self._trusted(turnout)
        if trusted:
            self._memory.remember(_MARK, "yes", True)
            self._timers.start(self._timer, _SOON_MS)
        return trusted

    def pulse_again(self, turnout: int) -> None:
        """If a request has moved nothing, a solenoid may have missed. No lock forbids this."""
        turnouts = self._turnouts
        ends = turnouts.ends(turnout)
        if all(turnouts.wanted[end] == NONE for end in ends):
            ends = [end for end in ends if turnouts.solenoid[end] and end in self._keys]
            for end in ends:
                turnouts.refuse(end, turnouts.danger(end))
            for end in ends:
                turnouts.call_again(end)

    def _block_changed(self, block: int, _: int) -> None:
        for turnout in self._near.get(block, ()):
            self._home(turnout, 0)

    def _home(self, turnout: int, _: int) -> None:
        """Only a throw can prove it. That is to where it last lay, so no lock forbids it."""
        turnouts = self._turnouts
        lost = turnout in self._keys and turnouts.bound_for(turnout) == UNKNOWN
        if lost and self._hand[turnout] != BY_FINGER and not turnouts.danger(turnout):
            for block in self._near:
                if self._state[block] and turnout in self._near[block]:
                    return  # nobody is looking, and unseen cars may stand on it
            turnouts.call(turnout, turnouts.last[turnout])

    def _moved(self, turnout: int, position: int) -> None:
        if turnout in self._keys:
            if (
                position <= REVERSE
                and self._memory.facts.get(self._keys[turnout]) != LEGS[position]
            ):
                self.distrust(turnout)  # it has been confirmed otherwise than flash says
            self._timers.start(self._timer, _SOON_MS)

    def _stood(self, _: int, moving: int) -> None:
        if not moving and self._timers.running(self._timer):
            self._timers.start(self._timer, _SOON_MS)

    def _store(self, _: int) -> None:
        memory, turnouts = self._memory, self._turnouts
        if turnouts.running or turnouts.pending or self._cabs.moving_name():
            self._timers.start(self._timer, _LATER_MS)
            return
        for turnout, key in self._keys.items():
            doubt = "?" if turnouts.position[turnout] == UNKNOWN else ""
            memory.remember(key, LEGS[turnouts.last[turnout]] + doubt, True)
        memory.remember(_MARK, "", True)

    def _forget(self, _: int) -> None:
        """A position that this layout does not keep up to date would go stale."""
        kept = set(self._keys.values())
        for key in list(self._memory.facts):
            if key.startswith("turnout ") and key not in kept:
                self._memory.remember(key, "", True)
