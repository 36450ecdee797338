"""Lift-out bridges and doors: a block whose track is not there, though nothing occupies it."""

from blockpost.layout.table import NONE
from blockpost.logic.events import NO_YES
from blockpost.logic.rulebook import OBSTRUCTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.track import Track


class Obstructions:
    """Its state is `Track.obstructed`."""

    def __init__(
        self, core: "Core", track: "Track", holds: "Holds", occupancy: "Occupancy"
    ) -> None:
        self._track = track
        self._before = holds.before
        self._shows = occupancy.shows
        self._events = core.events
        self._on_obstructed = core.events.declare("block", "obstructed", NO_YES)

    def sense(self, block: int, on: int) -> None:
        blocks = self._track.obstructed
        if bool(on) != (block in blocks):
            (blocks.append if on else blocks.remove)(block)
            self._track.touch(block)
            self._events.emit(self._on_obstructed, block, on)

    def under(self, cab: "Cab") -> int:
        """An obstructed block that the train is in, and has not just left; or NONE."""
        block, front = cab.train.tail, cab.train.front
        while block != front and not self._shows(block):
            block = self._before[block]
        while block not in self._track.obstructed:
            if block == front:
                return NONE
            block = self._before[block]
        return block

    def stops(self, cab: "Cab", reason: int) -> bool:
        """Not even forestalling may take a train toward one: there may be only the floor there."""
        ahead = reason == OBSTRUCTED or cab.next in self._track.obstructed
        return ahead or self.under(cab) != NONE
