"""T8: after a power cut that came while cabs had trains, looks for signs that they moved on."""

from blockpost.compat import const, once
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import DETECTED
from blockpost.logic.stock import FOUND, MET, PARKED, SEEN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.core import Core
    from blockpost.logic.occupancy import Occupancy
    from blockpost.logic.roster import Roster
    from blockpost.logic.stock import Stock
    from blockpost.logic.track import Track
    from blockpost.logic.turnouts import Turnouts

_AGAIN_MS = const(100)


class Strays:
    """Made when the trains have been recalled, and before the detectors are first read."""

    STATE = ("blocks",)

    @once
    def __init__(
        self,
        core: "Core",
        track: "Track",
        stock: "Stock",
        occupancy: "Occupancy",
        turnouts: "Turnouts",
        roster: "Roster",
    ) -> None:
        self.blocks: list[int] = []  # each may hold an engine that no record accounts for
        self._stored = bytes(stock.mark)
        self._plan = core.plan
        self._timers = core.timers
        self._track = track
        self._stock = stock
        self._occupancy = occupancy
        self._turnouts = turnouts
        self._roster = roster
        self._timer = core.timers.add("compare", 1, self._compare)
        core.timers.start(self._timer, 0)
        if core.plan.options["keep"]:
            turnouts.locks.append(self._lock_on)
            core.events.listen("block", "mark", self._marked)

    def _compare(self, _: int) -> None:
        if self._track.failures and not self._occupancy.proved:
            self._timers.start(self._timer, _AGAIN_MS)  # a node has yet to answer
            return
        state, stored = self._occupancy.state, self._stored
        new = [b for b, mark in enumerate(stored) if state[b] == DETECTED and not mark & SEEN]
        self.blocks += new
        for front, record in list(self._roster.parked.items()):
            exits, seen = record[2:4]
            near = {other for block in seen for other in self._plan.within(block, 1)}
            near = {block for block in near if block not in seen and state[block] == DETECTED}
            if self._plan.options["bias"] and any(state[block] != DETECTED for block in seen):
                ahead = self._first_occupied(exits[-1])
                if not any(block in new for block in ahead):  # it may be in any of these
                    for block in ahead | near:
                        self._doubt(block, front)
            # Once anything has moved, what touches this train may be part of it, or it of that.
            if new and near:
                self._forget(front, self._plan.blocks.label(min(near)) + " beside it is occupied")

    def _first_occupied(self, leaving: int) -> "set[int]":
        """By every way on from this end."""
        found, ends = set(), [leaving]
        for end in ends:
            for entry in self._plan.entries(end):
                if self._occupancy.state[entry >> 1] == DETECTED:
                    found.add(entry >> 1)
                elif entry ^ 1 not in ends:
                    ends.append(entry ^ 1)
        return found

    def _doubt(self, block: int, gone: int) -> None:
        front = self._roster.parked_in(block)
        if front not in (NONE, gone):
            self._forget(front, f"the one from {self._plan.blocks.label(gone)} may be there now")
        if front != gone and self._stored[block] & SEEN and not self._stored[block] & PARKED:
            self._stock.add(block, MET)

    def _forget(self, front: int, cause: str) -> None:
        if front in self._roster.parked:
            seen = self._roster.parked[front][3]
            self.blocks += [b for b in seen if self._occupancy.state[b] == DETECTED]
            self._roster.forget(front, "trains have moved, and " + cause)

    def _marked(self, block: int, mark: int) -> None:
        if block in self.blocks and not mark & FOUND:  # it has been taken up, or lifted
            self.blocks.remove(block)

    def _lock_on(self, turnout: int) -> str:
        """T4. Nothing says on which side of its engine a stray's unseen cars are."""
        plan, turnouts = self._plan, self._turnouts
        for block in () if turnouts.on_sight[turnout] else self.blocks:
            if turnouts.block_of(turnout) in plan.within(block, plan.options["keep"]):
                label = plan.blocks.label(block)
                return f"may be under unseen cars of the train in {label}; take that up first"
        return ""
