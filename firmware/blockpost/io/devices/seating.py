"""Finishes throws that a power cut or a failed chip may have cut short.

A stall motor's own contacts change in mid-stroke, so they may close with the blades still open.
It is driven on toward the closed one, which moves nothing if it is home already. Its block is
being proved clear meanwhile, so no train is sent over it.
"""

from blockpost.compat import once
from blockpost.layout.plan import REVERSE
from blockpost.layout.table import NONE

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

    def seat(self, turnout: int) -> None:
        position = self._turnouts.position[turnout]
        if position <= REVERSE and not self._turnouts.isolated[turnout]:
            self._drive(turnout, position)
            self._timers.start(self._timer + turnout, self._table["throw"][turnout])

    def _rest(self, turnout: int) -> None:
        if "throwing" in self._memory.facts:
            self._memory.remember("throwing", "yes")  # the next store may now forget it
        if self._turnouts.motor[turnout] == NONE:  # else a throw has taken it over
            self._drive(turnout, NONE)
