"""T8: the trains that no cab is driving, each as it stood when it was last known."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR
from blockpost.logic.state import POWER, names
from blockpost.logic.stock import FOUND, PARKED, SUSPECT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.stock import Stock
    from blockpost.logic.trains import Trains

    # Its cab or NONE; that cab's direction; for each block, tail first, the end that it heads for;
    # the blocks in which it was detected; and what `Train.STATE` says outlasts a power cut.
    Record = tuple[int, int, tuple[int, ...], tuple[int, ...], tuple[tuple[str, object], ...]]


class Roster:
    STATE = ("parked", "doubts")

    @once
    def __init__(
        self, core: "Core", holds: "Holds", trains: "Trains", stock: "Stock", occupancy: "Occupancy"
    ) -> None:
        self.parked: dict[int, Record] = {}  # by front block
        self.doubts: dict[int, str] = {}  # by cab: why its train is no longer remembered
        self._plan = core.plan
        self._events = events = core.events
        self._holds = holds
        self._entered = trains.entered
        self._stock = stock
        self._occupancy = occupancy
        self._on_parked = events.declare("block", "parked", "block")
        events.listen("block", "occupied", self._changed)
        events.listen("cab", "lead", self._run_into)
        events.listen("cab", "reached", self._run_into)

    def record(self, cab: "Cab") -> "Record | None":
        """Of a running cab's train; None if it is lost. Not the blocks that it has just left."""
        blocks = [block for block in self._holds.chain(cab.train.tail) if self._entered[block]]
        seen = [block for block in blocks if self._occupancy.shows(block)]
        seen = seen or [block for block in blocks if self._occupancy.state[block] != CLEAR]
        if not seen:
            return None
        keep = self._plan.options["keep"]
        first, last = max(0, blocks.index(seen[0]) - keep), blocks.index(seen[-1]) + keep
        exits = tuple([self._holds.exit[block] for block in blocks[first : last + 1]])
        facts = tuple([(name, getattr(cab.train, name)) for name in names(cab.train, POWER)])
        return cab.index, cab.direction, exits, tuple(seen), facts

    def park(self, record: "Record") -> None:
        front = record[2][-1] >> 1
        self.disown(record[0])
        self.parked[front] = record
        # T4: whichever way it is taken up, what lies behind a gap may be cars that were left.
        seen = record[3]
        bits, behind_gap = FOUND, 0 if self._stock.mark[seen[-1]] & SUSPECT else SUSPECT
        passed = False
        for end in reversed(record[2]):
            self._stock.add(end >> 1, PARKED | (bits if end >> 1 in seen else 0))
            self._events.emit(self._on_parked, end >> 1, front)
            if end >> 1 in seen:
                passed = True
            elif passed:
                bits |= behind_gap

    def disown(self, cab: int) -> None:
        """The cab has another train now. The one that it parked stays, for any cab to take."""
        self.doubts.pop(cab, "")
        front = self.parked_by(cab)
        if front != NONE:
            self.parked[front] = (NONE,) + self.parked[front][1:]
            self._events.emit(self._on_parked, front, front)

    def remove(self, front: int) -> None:
        for end in self.parked.pop(front)[2]:
            self._stock.remove(end >> 1, PARKED)
            self._events.emit(self._on_parked, end >> 1, NONE)

    def disbelieve(self, cab: int, where: str, cause: str) -> None:
        text = f"the train remembered in {where} is forgotten: {cause}"
        self._events.note(text)
        if cab != NONE:
            self.doubts[cab] = text

    def forget(self, front: int, cause: str) -> None:
        self.disbelieve(self.parked[front][0], self._plan.blocks.label(front), cause)
        self.remove(front)

    def parked_by(self, cab: int) -> int:
        """The front block of the cab's own remembered train, or NONE."""
        for front in self.parked:
            if self.parked[front][0] == cab != NONE:
                return front
        return NONE

    def parked_in(self, block: int) -> int:
        """The front block of the remembered train that stands here, or NONE."""
        for front in self.parked:
            exits = self.parked[front][2]
            if 2 * block in exits or 2 * block + 1 in exits:
                return front
        return NONE

    def _changed(self, block: int, occupied: int) -> None:
        if not occupied and self._stock.mark[block] & PARKED:
            self._review(block)

    def _review(self, block: int) -> None:
        """A train that is partly there keeps its number, for whoever takes it."""
        front = self.parked_in(block)
        seen = self.parked[front][3]
        if all(self._occupancy.state[other] == CLEAR for other in seen):
            self.forget(front, self._plan.blocks.label(block) + " is clear")
        elif block in seen:
            self._stock.remove(block, PARKED)

    def _run_into(self, cab: int, block: int) -> None:
        if self.parked and block != NONE:
            front = self.parked_in(block)
            if front != NONE:
                self.forget(front, self._plan.cabs.label(cab) + " has run into its track")
