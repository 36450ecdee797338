"""Carries what is known of the railroad into a newly built one, by name.

It starts from what a power cut would keep, and adds all that a STATE declares to outlast `apply`.
"""

from blockpost.errors import Refused
from blockpost.layout.plan import REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR
from blockpost.logic.state import APPLY, names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.logic.cab import Cab
    from blockpost.logic.railroad import Railroad


def _lasting(part: "Any") -> "dict[str, Any]":
    return {name: getattr(part, name) for name in names(part, APPLY)}


class Handover:
    """Keeps no hold on the old railroad, whose memory the new one needs. Every train stands."""

    def __init__(self, old: "Railroad") -> None:
        plan = old.plan
        old.archive.store()
        self.facts, self.unsaved = old.memory.facts, old.memory.unsaved
        self.facts.pop("driven", "")  # no train can move before the new railroad has it
        self._keep = plan.options["keep"]
        self.stopped = old.cabs.stopped
        self._names = {kind: plan.table(kind).names for kind in ("cab", "block", "turnout")}
        self._position, self._occupancy = old.turnouts.position, old.occupancy.state
        self._cabs = [(_lasting(cab), _lasting(cab.train)) for cab in old.cabs.all]
        self._rows = _lasting(old.trains), _lasting(old.drive)
        self._running = []
        for cab in old.cabs.waiting:
            blocks = [b for b in old.holds.chain(cab.train.tail) if old.trains.entered[b]]
            self._running.append((cab.index, cab.direction, [old.holds.exit[b] for b in blocks]))

    def _same(self, new: "Railroad", kind: str, was: int) -> int:
        return NONE if was == NONE else new.plan.table(kind).find(self._names[kind][was])

    def _carry(self, new: "Railroad", part: "Any", values: "dict[str, Any]") -> None:
        for entry in part.STATE:
            if not isinstance(entry, str):
                value = values[entry[0]]
                setattr(part, entry[0], self._same(new, entry[2], value) if entry[2:] else value)

    def _carry_row(self, new: "Railroad", part: "Any", arrays: "dict[str, Any]", was: int) -> None:
        for name, array in arrays.items():
            getattr(part, name)[self._same(new, part.ROWS, was)] = array[was]

    def give(self, new: "Railroad") -> None:
        """`new` was built from `facts`, and has had its first look at the inputs."""
        for was, position in enumerate(self._position):
            turnout = self._same(new, "turnout", was)
            if turnout != NONE and position <= REVERSE:
                new.turnouts.assume(turnout, position)
        for was, state in enumerate(self._occupancy):
            block = self._same(new, "block", was)
            if block != NONE and state == CLEAR:
                new.occupancy.vouch(block)
        new.settle()  # a lock or a self-restoring switch must prove the turnout under a train
        for was, (controls, train) in enumerate(self._cabs):
            index = self._same(new, "cab", was)
            if index != NONE:  # an idle cab has these too
                new.orders.switching(index, controls["switching"])
                new.trains.name(new.trains.all[index], train["number"], train["kind"])
        for was, direction, exits in self._running:
            index = self._same(new, "cab", was)
            if index == NONE or not self._take_up(new, new.cabs.all[index], was, direction, exits):
                name = self._names["cab"][was]
                new.events.note(f"cab {name} was released: its train does not fit the new layout")

    def _take_up(
        self, new: "Railroad", cab: "Cab", was: int, direction: int, old_exits: "list[int]"
    ) -> bool:
        exits: list[int] = []
        for end in old_exits:
            block = self._same(new, "block", end >> 1)
            leaving = 2 * block + (end & 1)
            if block == NONE or (exits and new.track.beyond[exits[-1]] != leaving ^ 1):
                return False
            if leaving & 1 != direction and not new.plan.blocks["polarity"][block]:
                return False
            exits.append(leaving)
        if new.plan.options["keep"] > self._keep and self._cabs[was][1]["leads"] != 1:
            try:
                exits = new.taking.kept_behind(exits, direction, []) + exits
            except Refused:
                return False
        new.taking.take_up(cab, exits, direction)
        self._carry(new, cab, self._cabs[was][0])
        self._carry(new, cab.train, self._cabs[was][1])
        for end in old_exits:
            self._carry_row(new, new.trains, self._rows[0], end >> 1)
        self._carry_row(new, new.drive, self._rows[1], was)
        new.trains.announce(cab.train)
        return True
