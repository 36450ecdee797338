"""The crew's control box at a self-restoring switch."""

from blockpost.compat import once
from blockpost.layout.plan import NORMAL, REVERSE
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        switches = io.railroad.autoswitches
        assert switches
        self._io = io
        io.bind_button("autoswitch", "reverse", switches.press_reverse)
        io.bind_button("autoswitch", "normal", switches.press_normal)
        io.bind("autoswitch", "door", switches.door)
        doors = io.wiring.get("autoswitch", "door")
        for index in range(len(switches.bits)):
            if not doors or doors[index] == NONE:
                switches.door(index, 1)
        if io.wiring.get("autoswitch", "indicator"):
            io.railroad.events.listen("autoswitch", "indicator", self._indicate)

    def _indicate(self, index: int, indication: int) -> None:
        leads = self._io.wiring.leads["autoswitch", "indicator"]
        self._io.outputs.set(leads[2 * index], indication == NORMAL)
        self._io.outputs.set(leads[2 * index + 1], indication == REVERSE)
