"""What the dispatcher can do: throw turnouts, and set and pull routes."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

from blockpost.errors import Refused
from blockpost.layout.plan import LEGS, NORMAL, REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.turnouts import UNKNOWN
from blockpost_host.verify.field import Field
from blockpost_host.verify.geometry import OPEN
from blockpost_host.verify.scope import Scope
from blockpost_host.verify.step import Step
from blockpost_host.verify.timers import Timers

_MOST_PATHS = 100  # between two buttons


class _Route(NamedTuple):
    entrance: int  # a block end
    blocks: list[int]
    plain: Step
    shunt: Step
    nosignal: Step


class Dispatcher:
    def __init__(self, field: Field, scope: Scope, timers: Timers) -> None:
        self._field = field
        self._scope = scope
        self._timers = timers
        plan, turnouts = field.plan, field.logic.turnouts
        table = plan.turnouts
        ways = (turnouts.throw, turnouts.lever, self._push_over)  # by `hand`
        self._everywhere = frozenset(range(len(plan.blocks)))
        self._throws = [
            [
                Step(
                    f"{'lever' if hand else 'throw'} {table.names[turnout]} {LEGS[leg]}",
                    partial(ways[hand], turnout, leg),
                    is_move=field.switching if leg == REVERSE else bool,
                )
                for leg in (NORMAL, REVERSE)
            ]
            for turnout, hand in enumerate(table["hand"])
        ]
        self._homes = [
            {table["end"][one] >> 1 for one in (turnout, pair) if one is not None}
            for turnout, pair in enumerate(table["pair"])
        ]
        locks = plan.table("lock")
        self._crewed = {*locks["turnout"], *locks["mate"], *plan.table("autoswitch")["turnout"]}
        self._routes: list[_Route] = []
        self._pulls: dict[int, Step] = {}
        self._unlocks: dict[int, Step] = {}
        self._desk: list[Step] = []
        if field.logic.routes:
            self._add_routes()
        self.all = [step for pair in self._throws for step in pair] + self._desk
        self.all += self._unlocks.values()
        self.all += [*self._pulls.values(), *(s for _, _, *kinds in self._routes for s in kinds)]

    def _push_over(self, turnout: int, position: int) -> None:
        """With no machine. The person is taken to do it only when `why` says that they may."""
        field, turnouts = self._field, self._field.logic.turnouts
        turnouts.refuse(turnout, turnouts.obstacle(turnout, position))
        for lie, believed in ((OPEN, UNKNOWN), (position, position)):
            field.lay(turnout, lie)
            turnouts.assume(turnout, believed)
            field.logic.settle()

    def _add_routes(self) -> None:
        plan, routes = self._field.plan, self._field.routes
        paths = routes.paths
        for signal in self._field.geometry.entrances.values():
            self._pulls[signal] = Step("pull " + paths.name(signal), partial(routes.pull, signal))
            self._unlocks[signal] = self._job(
                "unlock " + paths.name(signal), partial(self._unlock, signal)
            )
            for button in self._exits_from(signal):
                for rank, path in enumerate(self._paths(signal, button)):
                    text = f"route {paths.name(signal)} {paths.name(button)}"
                    text += f" alternative {rank}" if rank else ""
                    book = partial(routes.setting.book, [(signal, button, path)])
                    self._routes.append(
                        _Route(
                            paths.at[signal],
                            [plan.end_of(port) >> 1 for port in path],
                            self._setting(text, partial(book, False, True)),
                            self._setting(text + " shunt", partial(book, True, True)),
                            self._setting(text + " nosignal", partial(book, False, False)),
                        )
                    )
        for button in paths.stops.values():
            press = partial(routes.desk.press, button)
            self._desk.append(self._job("press " + paths.label(button), press))

    def _exits_from(self, signal: int) -> list[int]:
        """The first button down each way. Asking for a path to every other would be slow."""
        plan, paths = self._field.plan, self._field.routes.paths
        seen, ends = set[int](), [paths.at[signal]]
        while ends:
            fresh = {entry ^ 1 for entry in plan.entries(ends.pop())} - seen
            seen |= fresh
            ends += [end for end in fresh if end not in paths.stops]
        return sorted(paths.stops[end] for end in seen if end in paths.stops)

    def _paths(self, signal: int, button: int) -> list[list[int]]:
        paths = self._field.routes.paths
        with suppress(Refused):
            found = list(islice(filter(None, paths.ranked(signal, button)), _MOST_PATHS + 1))
            if len(found) <= _MOST_PATHS:
                return found
        ends = f"{paths.label(signal)} to {paths.label(button)}"
        self._scope.unmet.append(f"too many paths lead from {ends} to try them all")
        return []

    def _unlock(self, signal: int) -> Iterator[None]:
        """The emergency release, and the end of its wait."""
        setting = self._field.routes.setting
        yield from setting.unlock(signal)
        yield
        self._field.logic.timers.fire(setting.timer + signal)

    def _job(self, text: str, work: Callable[[], Iterator[None]]) -> Step:
        """As on the board, the rest of the logic catches up between the pieces of a job."""

        def run() -> None:
            for _ in work():
                self._field.logic.settle()

        return Step(text, run)

    def _setting(self, text: str, work: Callable[[], Iterator[None]]) -> Step:
        return self._job(text, work)._replace(is_move=self._field.switching)

    def in_play(self) -> frozenset[int] | set[int]:
        """The blocks where orders can matter now. Elsewhere they can as well be given later."""
        if self._scope.thorough or not self._field.trains:
            return self._everywhere
        return self._near_trains()

    def _near_trains(self) -> set[int]:
        trains = self._field.trains
        blocks = set()
        for train in trains:
            if train.cab != NONE or len(trains) == 1:
                blocks.update([end >> 1 for end in train.path + train.unseen])
            if train.cab != NONE:
                blocks.update(self._field.geometry.onward[train.tip()])
        return blocks

    def _left_behind(self, near_trains: frozenset[int] | set[int]) -> list[Step]:
        """Releases for pulled routes that no train is near, and that no clearing will unlock."""
        routes = self._field.routes
        if not any(routes.blocks.fate):
            return []
        owner = routes.blocks.owner
        left = set(owner) - {owner[block] for block in near_trains}
        left -= {NONE, *[owner[end >> 1] for end in self._field.vacated]}
        return [self._unlocks[signal] for signal in sorted(left) if routes.exit[signal] == NONE]

    def tidying(self, in_play: frozenset[int] | set[int]) -> list[Step]:
        """The next step in putting back what has gone out of play, if there is one."""
        field, obstacle = self._field, self._field.logic.turnouts.obstacle
        if self._pulls:
            routes = field.routes
            wanted = {routes.blocks.owner[block] for block in in_play}
            for signal, pull in self._pulls.items():
                if routes.exit[signal] != NONE and signal not in wanted:
                    if not routes.pulled(signal):
                        return [pull]
                    release = self._timers.expires[self._timers.releases[signal]]
                    if release in self._timers.steps():
                        return [release]
            if unlocks := self._left_behind(in_play):
                return unlocks[:1]
        for turnout in self._thrown():
            idle = in_play.isdisjoint(self._homes[turnout])
            if idle and turnout not in self._crewed and not obstacle(turnout, NORMAL):
                return [self._throws[turnout][NORMAL]]
        return []

    def _thrown(self) -> list[int]:
        """Those not at rest. An opposed pair is at rest while its first lies normal."""
        table = self._field.plan.turnouts
        return [
            turnout
            for turnout, position in enumerate(self._field.blades)
            if position == REVERSE
            and not (table["opposed"][turnout] and table["pair"][turnout] < turnout)
        ]

    def _has_a_pair(self) -> bool:
        """On the empty layout, do two orders stand? A conflict is always between two."""
        field = self._field
        if field.trains or self._scope.thorough:
            return False
        orders = sum(field.routes.exit[signal] != NONE for signal in self._pulls)
        for turnout in self._thrown():
            orders += not field.logic.turnouts.obstacle(turnout, NORMAL)
        return orders >= 2

    def _tries_stray(self, route: _Route) -> bool:
        """A route that serves no train is tried against one train, as the only route or a rival."""
        if self._field.crowded():
            return False
        owner = self._field.routes.blocks.owner
        return max(owner) == NONE or any(owner[block] != NONE for block in route.blocks)

    def steps(self, in_play: frozenset[int] | set[int], pulling: bool) -> list[Step]:
        field = self._field
        if self._has_a_pair():
            in_play = set()
        steps = []
        for turnout, position in enumerate(field.blades):
            if turnout in self._crewed or not in_play.isdisjoint(self._homes[turnout]):
                steps += [s for leg, s in enumerate(self._throws[turnout]) if leg != position]
        if not self._pulls:
            return steps
        routes = field.routes
        if pulling:
            steps += [pull for signal, pull in self._pulls.items() if routes.exit[signal] != NONE]
        every_kind = self._scope.thorough or not field.trains
        noses = [end for t in field.trains if t.cab != NONE for end in (t.path[-1], t.tip())]
        for route in self._routes:
            if not in_play.isdisjoint(route.blocks) and (
                every_kind or route.entrance in noses or self._tries_stray(route)
            ):
                steps.append(route.plain)
                if every_kind or field.stock_in(route.blocks[-1]):
                    steps.append(route.shunt)
                if every_kind:
                    steps.append(route.nosignal)
        if self._scope.thorough:
            steps += self._desk + self._left_behind(self._near_trains())
        return steps
