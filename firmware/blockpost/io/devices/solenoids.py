"""Twin-coil machines. A coil burns in seconds, so each gets one short pulse.

The logic spaces the pulses by the recharge time, and `Io.stop` drops the coils on any exit.
"""

from blockpost.compat import once
from blockpost.layout.plan import NORMAL, REVERSE
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        railroad = io.railroad
        self._outputs = io.outputs
        self._coils = io.wiring.leads["turnout", "coils"]
        self._pulse_ms = railroad.plan.turnouts["pulse"]
        self._timers = railroad.timers
        self._timer = railroad.timers.add("coil", len(self._pulse_ms), self._drop)
        railroad.events.listen("turnout", "motor", self._drive)

    def _drive(self, turnout: int, way: int) -> None:
        self._outputs.set(self._coils[2 * turnout], way == NORMAL)
        self._outputs.set(self._coils[2 * turnout + 1], way == REVERSE)
        if way != NONE:
            self._timers.start(self._timer + turnout, self._pulse_ms[turnout])

    def _drop(self, turnout: int) -> None:
        self._drive(turnout, NONE)
