"""Carries what is known of the old railroad into a newly built one, by name."""

from blockpost.compat import Ints, ints
from blockpost.errors import Refused
from blockpost.layout.plan import REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.layout.table import Table
    from blockpost.logic.cab import Cab
    from blockpost.logic.railroad import Railroad


class Handover:
    def __init__(self, known: "tuple[Any, ...]") -> None:
        """`known` is the second part of what `known_of` gave."""
        self._texts, self._keep, self._position, self._occupancy, self._cabs = known[:5]
        self._rows, self._running = known[5:]
        self._rows_now: dict[str, Ints] = {}

    def _match(self, table: "Table") -> None:
        """One name at a time, as a list of them all might not fit."""
        text, start = self._texts[table.kind], 1
        rows = self._rows_now[table.kind] = ints(text.count(b" ") - 1)
        for was in range(len(rows)):
            end = text.index(b" ", start)
            rows[was], start = table.find(text[start:end].decode()), end + 1

    def _same(self, kind: str, was: int) -> int:
        return NONE if was == NONE else self._rows_now[kind][was]

    def _carry(self, part: "Any", values: "dict[str, Any]") -> None:
        for entry in part.STATE:
            if not isinstance(entry, str):
                value = values[entry[0]]
                setattr(part, entry[0], self._same(entry[2], value) if entry[2:] else value)

    def _carry_row(self, part: "Any", arrays: "dict[str, Any]", was: int) -> None:
        for name, array in arrays.items():
            getattr(part, name)[self._same(part.ROWS, was)] = array[was]

    def give(self, new: "Railroad") -> None:
        """`new` was built from `facts`, and has had its first look at the inputs."""
        for kind in self._texts:
            self._match(new.plan.table(kind))
        for was, position in enumerate(self._position):
            turnout = self._same("turnout", was)
            if turnout != NONE and position <= REVERSE:
                new.turnouts.assume(turnout, position)
        for was, state in enumerate(self._occupancy):
            block = self._same("block", was)
            if block != NONE and state == CLEAR:
                new.occupancy.vouch(block)
        new.settle()  # a lock or a self-restoring switch must prove the turnout under a train
        for was, (controls, train) in enumerate(self._cabs):
            index = self._same("cab", was)
            if index != NONE:  # an idle cab has these too
                new.orders.switching(index, controls["switching"])
                new.trains.name(new.trains.all[index], train["number"], train["kind"])
        for was, direction, exits in self._running:
            index = self._same("cab", was)
            if index == NONE or not self._take_up(new, new.cabs.all[index], was, direction, exits):
                name = self._texts["cab"].decode().split()[was]
                new.events.note(f"cab {name} was released: its train does not fit the new layout")

    def _take_up(
        self, new: "Railroad", cab: "Cab", was: int, direction: int, old_exits: "list[int]"
    ) -> bool:
        exits: list[int] = []
        for end in old_exits:
            block = self._same("block", end >> 1)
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
        self._carry(cab, self._cabs[was][0])
        self._carry(cab.train, self._cabs[was][1])
        for end in old_exits:
            self._carry_row(new.trains, self._rows[0], end >> 1)
        self._carry_row(new.drive, self._rows[1], was)
        new.trains.announce(cab.train)
        return True
