"""The `lever` of a turnout with no machine: a switch that tells where a finger has put it."""

from blockpost.compat import once
from blockpost.layout.plan import BY_FINGER
from blockpost.layout.table import NONE
from blockpost.logic.turnouts import UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


class Fingers:
    @once
    def __init__(self, io: "Io") -> None:
        railroad = io.railroad
        self._io = io
        self._levers = io.wiring.leads["turnout", "lever"]
        self._table = railroad.plan.turnouts
        self._turnouts = railroad.turnouts
        self._timer = railroad.timers.add("finger", len(self._table), self._arrived)
        io.on_start.append(self._start)

    def _start(self) -> None:
        """A switch that is broken, or was never fitted, reads normal: so it only casts doubt."""
        for turnout, lead in enumerate(self._levers):
            tells = lead != NONE and self._table["hand"][turnout] == BY_FINGER
            if tells and self._io.inputs.is_on(lead) != self._turnouts.position[turnout]:
                self._turnouts.assume(turnout, UNKNOWN)

    def moved(self, turnout: int) -> None:
        """Nothing can refuse a finger. The switch may change before the blades are over."""
        self._turnouts.assume(turnout, UNKNOWN)
        self._io.railroad.timers.start(self._timer + turnout, self._table["throw"][turnout])

    def _arrived(self, turnout: int) -> None:
        self._turnouts.assume(turnout, self._io.inputs.is_on(self._levers[turnout]))
