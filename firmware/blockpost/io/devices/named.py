"""Named signals that are wired to pins."""

from blockpost.compat import once
from blockpost.layout.named import read_named
from blockpost.logic.named import named_value

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        self._io = io
        self._wired: dict[int, list[tuple[int, str, int]]] = {}  # by block: cab, code, lead
        for name, lead in io.wiring.outputs:
            cab, code, block = read_named(io.railroad.plan, name)
            self._wired.setdefault(block, []).append((cab, code, lead))
            if code == "dt":
                io.on_start.append(io.railroad.feeds.sweep)
        listen = io.railroad.events.listen
        for topic in ("occupied", "cab", "fed", "pulsed"):
            listen("block", topic, self._refresh)
        for topic in ("lead", "aspect"):
            listen("cab", topic, self._cab_changed)
        io.on_start.append(self._start)

    def _start(self) -> None:
        for block in self._wired:
            self._refresh(block, 0)

    def _refresh(self, block: int, _: int) -> None:
        for cab, code, lead in self._wired.get(block, ()):
            self._io.outputs.set(lead, named_value(self._io.railroad, cab, code, block))

    def _cab_changed(self, index: int, _: int) -> None:
        """A reversal changes every block of the train, and an advance the block it has left."""
        railroad = self._io.railroad
        block = railroad.trains.all[index].tail
        while block >= 0:
            self._refresh(block, 0)
            block = railroad.holds.before[block]
