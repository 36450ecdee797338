"""The track as a dispatcher thinks of it: where a train can stand, and what each move needs.

A standing train *claims* its blocks, and also the next one, since its cab takes that as soon as
it is free (rule 1A), unless a controlled signal or a turnout can be set against it. A move is
possible when no other train claims anything that it *needs*.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import NamedTuple

from blockpost.errors import Refused
from blockpost.layout.paths import Paths
from blockpost.layout.plan import STOP_ENTRY, Plan
from blockpost.layout.table import NONE
from blockpost_host.emulator.train import SHORTEST_FT

_ALTERNATIVES = 100  # as many as `route` can be asked for
SPARE_FT = 15  # how much longer than a train its standing room must be

# Blocks by number, and after them ports. A single track in one direction has a negative number.
Track = frozenset[int]


class Passage(NamedTuple):
    """One way through a block."""

    exit: int  # the block end that it leads to
    port_in: int
    port_out: int
    pushes: bool = False  # the cars that `keep=` is for go first, and the cab's front with them
    # Blocks past a controlled signal at its exit, that the cab kept before it reversed.
    kept: "tuple[Passage, ...]" = ()

    @property
    def block(self) -> int:
        return self.exit >> 1

    def reversed(self, keeps: bool) -> "Passage":
        return Passage(self.exit ^ 1, self.port_out, self.port_in, keeps and not self.pushes)


Place = tuple[Passage, ...]  # what a standing train holds, tail first


class Route(NamedTuple):
    signal: int  # its entrance
    command: str
    settings: tuple[tuple[int, int], ...]  # of the turnouts that it throws

    @property
    def shunts(self) -> bool:
        return self.command.endswith(" shunt")


@dataclass(frozen=True)
class Move:
    """Into the next block, or a reversal where the train stands."""

    place: Place  # afterwards
    reverses: bool
    needs: Track
    claims: Track  # afterwards
    route: Route | None = None  # the one that it begins
    in_route: bool = False  # it ends short of a route's exit, so the next move goes with it
    couples: bool = False  # it goes on to cars that stand in the block


class Moves:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.lengths: list[int] = plan.blocks["length"]
        self.keep: int = plan.options["keep"]
        self.has_turnouts = {end >> 1 for end in plan.turnouts["end"]}
        self._drawn_ft = [self._draws_in_ft(block) for block in range(len(self.lengths))]
        self._across: dict[int, list[int]] = {}
        for a, b in plan.table("crossing")["blocks"]:
            self._across.setdefault(a, []).append(b)
            self._across.setdefault(b, []).append(a)
        self._single: dict[int, int] = {}  # by exit
        for section, ends in enumerate(plan.table("single")["ends"]):
            for end in ends:
                self._single[end], self._single[end ^ 1] = ~(2 * section), ~(2 * section + 1)
        self._paths = Paths(plan)
        signals = plan.signals
        self.entrances = {at: s for s, at in enumerate(signals["at"]) if signals["controlled"][s]}
        self.route_ends = self._paths.stops
        # These are asked at every look, and the plan never changes.
        self.settings = cache(self._settings)
        self.next_exit = cache(self._next_exit)
        self.can_be_barred = cache(self._can_be_barred)
        self.claims = cache(self._claims)
        self._routes_between = cache(self._find_routes)

    def _draws_in_ft(self, block: int) -> int:
        """How far into a block the controller will let a train go under red."""
        blocks, length = self.plan.blocks, self.lengths[block]
        if blocks["stop"][block] == STOP_ENTRY and not blocks["polarity"][block]:
            return 0
        return length - max(length // 10, SPARE_FT)

    def _settings(self, passage: Passage) -> list[tuple[int, int]]:
        return self.plan.settings(passage.port_in) + self.plan.settings(passage.port_out)

    def _next_exit(self, place: Place) -> int:
        """The far end of the next block; NONE at a buffer."""
        port = self.plan.joint[place[-1].port_out]
        return NONE if port == NONE else self.plan.end_of(port) ^ 1

    def _can_be_barred(self, place: Place) -> bool:
        """Can a turnout keep a train that stands here from taking the next block?"""
        port = self.plan.joint[place[-1].port_out]
        if place[-1].exit in self.entrances:
            return False  # there is no need
        if port == NONE or self.plan.blocks["reversing"][place[-1].block]:
            return False  # a reversing block lines its own exit
        return self.plan.turnout_of(port) >= 0

    def _gate(self, port: int) -> int:
        """Lining a port for a train that faces it gives that train the block."""
        return len(self.lengths) + port

    def held(self, exits: Iterable[int]) -> Track:
        return frozenset(
            key for end in exits for key in (end >> 1, self._single.get(end, end >> 1))
        )

    def _claims(self, place: Place) -> Track:
        exits = [passage.exit for passage in (*place, *place[-1].kept)]
        if self.can_be_barred(place):
            return self.held(exits) | {self._gate(self.plan.joint[place[-1].port_out])}
        if self.next_exit(place) != NONE and place[-1].exit not in self.entrances:
            exits.append(self.next_exit(place))
        return self.held(exits)

    def crowded(self, places: Sequence[Place]) -> Track:
        """Single tracks that cannot be kept free, since a train waits on every leg into them."""
        ahead = [self.next_exit(place) for place in places if place[-1].exit not in self.entrances]
        return frozenset(
            self._single[end]
            for end in ahead
            if end in self._single and ahead.count(end) == len(list(self.plan.outlets(end ^ 1))) > 1
        )

    def is_refuge(self, place: Place) -> bool:
        """Can a train wait here without standing in the way more than it must?"""
        front = place[-1].block
        if self.next_exit(place) == NONE:
            return True
        if self.plan.blocks["reversing"][front]:
            return len(place) == 1
        fouls = any(
            p.block in self.has_turnouts or p.block in self._across or p.exit in self._single
            for p in place[min(self.keep, len(place) - 1) :]
        )
        return (self.can_be_barred(place) or place[-1].exit in self.entrances) and not fouls

    def longest_ft(self, block: int) -> int:
        """Of a train that is to fit a start block, and every block that changes polarity."""
        polarity = self.plan.blocks["polarity"]
        room = min(ft for b, ft in enumerate(self.lengths) if b == block or polarity[b])
        return max(min(int(0.8 * room) - SPARE_FT, self.plan.options["longest"]), SHORTEST_FT)

    def covered(self, place: Place, train_ft: float, short_ft: int = 0) -> int:
        """How many blocks the train lies in, if it stops so far short of the front one's end."""
        room = -short_ft
        for count, passage in enumerate(reversed(place), 1):
            room += self.lengths[passage.block]
            if room >= train_ft + SPARE_FT:
                return count
        return len(place)

    def lead(self, place: Place) -> int:
        """How many blocks the cab's front runs ahead of the train."""
        return self.keep if place[-1].pushes else 0

    def at_buffers(self, place: Place) -> bool:
        """Can the train draw on toward them with switching on (rule T6)?"""
        return self.next_exit(place) == NONE and not self.lead(place)

    def drawn_up(self, place: Place, train_ft: float) -> Place:
        """What it still holds if it is stopped by a red, which no one creeps past."""
        lead = self.lead(place)
        under = place[: max(1, len(place) - lead)]
        front = under[-1].block
        short_ft = self.lengths[front] - (0 if lead else self._drawn_ft[front])
        if self.at_buffers(place):
            short_ft = min(short_ft, SPARE_FT)
        return place[-self.covered(under, train_ft, short_ft) - lead - self.keep :]

    def short_of_signal(self, place: Place, unreached: int) -> Place:
        """The cab holds its last blocks, but the train needs a route to pass a signal into them."""
        for end in range(max(1, len(place) - unreached), len(place)):
            if place[end - 1].exit in self.entrances:
                return (*place[: end - 1], place[end - 1]._replace(kept=place[end:]))
        return place

    def reversal(self, place: Place, train_ft: float) -> Move:
        held = (*place, *place[-1].kept)
        turned = tuple(passage.reversed(self.keep > 0) for passage in reversed(held))
        turned = self.short_of_signal(turned, self.keep)
        if self.at_buffers(turned):
            turned = self.drawn_up(turned, train_ft)
        return Move(turned, True, frozenset(), self.claims(turned))

    def onward(self, place: Place, train_ft: float) -> Iterator[Move]:
        """One move for each way through the next block."""
        leaving = self.next_exit(place)
        block = leaving >> 1
        if leaving == NONE:
            return
        needs = self.held([leaving ^ 1]).union(self._across.get(block, ()))
        if any(passage.block in needs for passage in place):
            return  # its own tail is in the way
        exits = [leaving, *(passage.exit for passage in place)]
        if len({end & 1 for end in exits if not self.plan.blocks["polarity"][end >> 1]}) > 1:
            return  # too long to change polarity
        last, kept = place[-1]._replace(kept=()), place[-1].kept
        port_in = self.plan.joint[last.port_out]
        for port_out in [kept[0].port_out] if kept else self.plan.outlets(leaving):
            passage = Passage(leaving, port_in, port_out, last.pushes, kept[1:])
            after = self.drawn_up((*place[:-1], last, passage), train_ft)
            yield Move(after, False, needs | {self._gate(port_out)}, self.claims(after))

    def _find_routes(self, signal: int, button: int) -> list[list[int]]:
        """Their paths, the main route first."""
        found: list[list[int]] = []
        with suppress(Refused):  # there are too many to search
            found += islice(filter(None, self._paths.ranked(signal, button)), _ALTERNATIVES)
        return found

    def as_route(self, entrance: int, moves: Sequence[Move]) -> list[Move]:
        """Moves from a signal at this end to an exit, tied together; empty if no route goes so."""
        passages = [move.place[-1] for move in moves]
        signal, button = self.entrances[entrance], self.route_ends[passages[-1].exit]
        path, routes = [p.port_in for p in passages], self._routes_between(signal, button)
        if path not in routes:
            return []
        command = f"route {self._paths.name(signal)} {self._paths.name(button)}"
        command += f" alternative={routes.index(path)}" if routes.index(path) else ""
        ports = path + [passage.port_out for passage in passages[:-1]]
        hand = self.plan.turnouts["hand"]
        settings = tuple(s for port in ports for s in self.plan.settings(port) if not hand[s[0]])
        tied = [replace(move, in_route=move is not moves[-1]) for move in moves]
        return [replace(tied[0], route=Route(signal, command, settings)), *tied[1:]]
