"""Finishes throws that a power cut or a failed chip may have cut short.

A stall motor's own contacts change in mid-stroke, so they may close with the blades still open.
It is driven on toward the closed one, which moves nothing if it is home already. Its block is
being proved clear meanwhile, so no train is sent over it.

One that is isolated must not be driven. If that was done while its motor ran, flash has
`unseated NAME` until the motor has finished; found at power-up, that makes it unknown.
"""

from blockpost.compat import once
from blockpost.layout.plan import REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.turnouts import CUT_SHORT, NO_FAULT, WIRING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.railroad import Railroad


class Seating:
    @once
    def __init__(self, railroad: "Railroad", drive: "Callable[[int, int], None]") -> None:
        self._turnouts = railroad.turnouts
        self._table = railroad.plan.turnouts
        self._timers = railroad.timers
        self._drive = drive
        self._memory = railroad.memory
        self._timer = railroad.timers.add("seat", len(self._table), self._rest)
        self._again = railroad.timers.add("seat_again", len(self._table), self.seat)
        self._owed: set[int] = set()  # those whose drive has yet to begin, or to end
        self._noted: set[int] = set()  # those that are `unseated` in flash
        railroad.events.listen("turnout", "position", self._moved)
        railroad.events.listen("turnout", "fault", self._mended)

    def interrupted(self, turnout: int) -> None:
        """Until it is seated, a power cut or `apply` must begin the drive again."""
        self._owed.add(turnout)
        self._memory.remember("throwing", "seating")  # a store forgets only "yes"

    def seat(self, turnout: int) -> None:
        position = self._turnouts.position[turnout]
        if self._turnouts.isolated[turnout]:
            self.doubt(turnout)
            self._settle(turnout)
        else:
            self.interrupted(turnout)
            if position <= REVERSE and self._turnouts.motor[turnout] == NONE:
                self._drive(turnout, position)
            self._timers.start(self._timer + turnout, self._table["throw"][turnout])

    def isolated(self, turnout: int) -> None:
        """Its motor runs on, but would not be started again."""
        if turnout in self._owed or self._turnouts.motor[turnout] != NONE:
            self._note(turnout)

    def doubt(self, turnout: int) -> None:
        """Its contacts are not believed until it has been thrown."""
        turnouts = self._turnouts
        self._note(turnout)
        if turnouts.motor[turnout] == NONE:
            turnouts.late[turnout] = CUT_SHORT
            turnouts.contact(2 * turnout, turnouts.contacts[turnout] & 1)  # so that it is shown

    def _note(self, turnout: int) -> None:
        self._noted.add(turnout)
        self._memory.remember(self._turnouts.key("unseated", turnout), "yes", True)

    def _moved(self, turnout: int, position: int) -> None:
        if position <= REVERSE and turnout in self._noted and turnout not in self._owed:
            self._noted.remove(turnout)
            self._memory.remember(self._turnouts.key("unseated", turnout), "")

    def _mended(self, turnout: int, fault: int) -> None:
        """A chip may have failed before the drive was over, or have been silent at power-up."""
        if fault == NO_FAULT and turnout in self._owed:
            self._timers.start(self._again + turnout, 0)  # once its contacts are shown

    def _rest(self, turnout: int) -> None:
        turnouts = self._turnouts
        if turnouts.motor[turnout] == NONE:  # else a throw has taken it over
            self._drive(turnout, NONE)
        if turnouts.fault[turnout] != WIRING:  # else the drive may not have reached it
            self._settle(turnout)
            self._moved(turnout, turnouts.position[turnout])

    def _settle(self, turnout: int) -> None:
        self._owed.discard(turnout)
        if not self._owed and self._memory.facts.get("throwing") == "seating":
            self._memory.remember("throwing", "yes" if self._turnouts.running else "")
