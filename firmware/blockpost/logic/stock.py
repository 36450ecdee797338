"""Stock: what stands on the track and is not a driven train. Only this class writes that record."""

from blockpost.compat import once
from blockpost.logic.events import NO_YES
from blockpost.logic.state import POWER

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.core import Core
    from blockpost.logic.track import Track

# Bits of a mark. The first three last until the block has been clear.
FOUND = 1  # no train has met it, so it may be a train that is waiting for a cab
SUSPECT = 2  # it is in the blocks of a train, but may not be coupled to it
MET = 4  # a train has met it or left it, so the block may hold both
SEEN = 7
PARKED = 8  # the block is part of a remembered train, whose cars no detector may see


class Stock:
    STATE = (("mark", POWER),)
    ROWS = "block"

    @once
    def __init__(self, core: "Core", track: "Track") -> None:
        self.mark = bytearray(len(core.plan.blocks))
        self._track = track
        self._events = core.events
        self._on_stock = core.events.declare("block", "stock", NO_YES)
        self._on_mark = core.events.declare("block", "mark", None, False)
        core.events.listen("block", "occupied", self._changed)

    def _changed(self, block: int, occupied: int) -> None:
        if not occupied and self.mark[block]:
            self.remove(block, SEEN)

    def add(self, block: int, bits: int) -> None:
        self._set(block, self.mark[block] | bits)

    def remove(self, block: int, bits: int) -> None:
        self._set(block, self.mark[block] & ~bits)

    def _set(self, block: int, mark: int) -> None:
        was = self.mark[block]
        if mark != was:
            self.mark[block] = mark
            self._track.touch(block)
            self._events.emit(self._on_mark, block, mark)
            if not (was and mark):
                self._events.emit(self._on_stock, block, mark != 0)
