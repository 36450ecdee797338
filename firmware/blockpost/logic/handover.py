"""Carries what is known of the railroad into a newly built one, by name."""

from blockpost.layout.plan import REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.cab import Cab
    from blockpost.logic.railroad import Railroad


class Handover:
    """Keeps no hold on the old railroad, whose memory the new one needs. Every train stands."""

    def __init__(self, old: "Railroad") -> None:
        plan = old.plan
        self.remembered, self.unsaved = old.remembered, old.unsaved
        self.stopped = old.cabs.stopped
        self._cabs, self._blocks = plan.cabs.names, plan.blocks.names
        self._turnouts, self._position = plan.turnouts.names, old.turnouts.position
        self._occupancy, self._exit, self._run = old.occupancy.state, old.track.exit, old.drive.run
        self._trains = [(cab, old.cabs.blocks_of(cab)) for cab in old.cabs.waiting]

    def give(self, new: "Railroad") -> None:
        """`new` has had its first look at the inputs."""
        for was, name in enumerate(self._turnouts):
            turnout = new.plan.turnouts.find(name)
            if turnout != NONE and self._position[was] <= REVERSE:
                new.turnouts.assume(turnout, self._position[was])
        for was, state in enumerate(self._occupancy):
            block = self._same_block(new, was)
            if block != NONE and state == CLEAR:
                new.occupancy.vouch(block)
        for cab, blocks in self._trains:
            if not self._carry_cab(new, cab, blocks):
                name = self._cabs[cab.index]
                new.events.note(f"cab {name} was released: its train does not fit the new layout")

    def _carry_cab(self, new: "Railroad", was: "Cab", blocks: "list[int]") -> bool:
        index = new.plan.cabs.find(self._cabs[was.index])
        exits: list[int] = []
        for old_block in blocks:
            if old_block != was.ahead:
                block = self._same_block(new, old_block)
                leaving = 2 * block + (self._exit[old_block] & 1)
                if block == NONE or (exits and new.track.beyond[exits[-1]] != leaving ^ 1):
                    return False
                if leaving & 1 != was.direction and not new.plan.blocks["polarity"][block]:
                    return False
                exits.append(leaving)
        if index == NONE:
            return False
        cab = new.cabs.all[index]
        new.orders.take_up(cab, exits, was.direction)
        cab.restricted, cab.turning, cab.backing = was.restricted, was.turning, was.backing
        cab.drawing, new.drive.run[index] = was.drawing, self._run[was.index]
        cab.crept = self._same_block(new, was.crept)
        new.alarms.set(cab, was.alarm, self._same_block(new, was.alarm_block))
        return True

    def _same_block(self, new: "Railroad", block: int) -> int:
        return NONE if block == NONE else new.plan.blocks.find(self._blocks[block])
