"""A block across a diamond from one that is occupied or connected is in use."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import DIAMOND, FREE
from blockpost.logic.trains import IN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.trains import Train, Trains


class Diamonds:
    STATE = ()

    @once
    def __init__(
        self,
        track: "Track",
        holds: "Holds",
        trains: "Trains",
        stock: "Stock",
        occupancy: "Occupancy",
        lookout: "Lookout",
    ) -> None:
        self._across = track.across
        self._holds = holds
        self._entered = trains.entered
        self._mark = stock.mark
        self._state = occupancy.state
        guard = self._guard
        for block in track.across:
            lookout.guard(block, guard)

    def fouled_by(self, block: int) -> int:
        for other in self._across[block]:
            if self._state[other] or self._mark[other] or self._holds.holder[other] != NONE:
                return other
        return NONE

    def stock_across(self, train: "Train") -> int:
        """T2: an occupied block across one that the train's front end is already in, or NONE."""
        block = train.front
        while True:
            for other in self._across.get(block, ()):
                if self._state[other] or self._mark[other]:
                    return other
            if self._entered[block] == IN:
                return NONE
            block = self._holds.behind[block]

    def _guard(self, leaving: int, entry: int, cab: int) -> int:
        return FREE if self.fouled_by(entry >> 1) == NONE else DIAMOND
