"""Every route of a plan, found by the firmware's own search, and the conflicts between them."""

from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from blockpost.errors import Refused
from blockpost.layout.paths import Paths
from blockpost.layout.plan import LEGS, Plan

MOST_PATHS = 16

_T = TypeVar("_T")


@dataclass
class Route:
    id: str
    entrance: str
    exit: str
    blocks: list[str]
    turnouts: dict[str, str]
    conflicts: list[str] = field(default_factory=list)


@dataclass
class ControlTable:
    routes: list[Route] = field(default_factory=list)
    cut_short: list[str] = field(default_factory=list)  # pairs of buttons that have more paths


def _result(steps: Generator[None, None, _T]) -> _T:
    while True:
        try:
            next(steps)
        except StopIteration as done:
            result: _T = done.value
            return result


def _routes_between(paths: Paths, signal: int, button: int) -> Iterator[Route]:
    plan = paths.plan
    for path in filter(None, paths.ranked(signal, button)):
        needs = [need for needs in _result(paths.needs(path)) for need in needs]
        turnouts = {plan.turnouts.names[need >> 1]: LEGS[need & 1] for need in needs}
        if len(turnouts) == len(set(needs)):  # else paired machines would have to disagree
            blocks = [plan.blocks.names[plan.end_of(port) >> 1] for port in path]
            yield Route("", paths.name(signal), paths.name(button), blocks, turnouts)


def _find_conflicts(plan: Plan, routes: list[Route]) -> None:
    over: defaultdict[str, set[int]] = defaultdict(set)
    needing: defaultdict[tuple[str, bool], set[int]] = defaultdict(set)
    for place, route in enumerate(routes):
        for block in route.blocks:
            over[block].add(place)
        for turnout, leg in route.turnouts.items():
            needing[turnout, leg == "normal"].add(place)
    excluded = {block: set(places) for block, places in over.items()}
    for pair in plan.table("crossing")["blocks"]:
        a, b = (plan.blocks.names[block] for block in pair)
        excluded.setdefault(a, set()).update(over[b])
        excluded.setdefault(b, set()).update(over[a])
    for place, route in enumerate(routes):
        others: set[int] = set().union(
            *(excluded[block] for block in route.blocks),
            *(needing[turnout, leg != "normal"] for turnout, leg in route.turnouts.items()),
        )
        route.conflicts = [routes[other].id for other in sorted(others - {place})]


def control_table(plan: Plan, most: int = MOST_PATHS) -> ControlTable:
    """At most `most` paths for each pair of buttons, the main route first."""
    table, paths = ControlTable(), Paths(plan)
    used: Counter[str] = Counter()
    for signal in (s for s, controlled in enumerate(plan.signals["controlled"]) if controlled):
        for button in sorted(paths.stops.values()):
            name = f"{paths.name(signal)}/{paths.name(button)}"
            try:
                for rank, route in enumerate(_routes_between(paths, signal, button)):
                    if rank == most:
                        table.cut_short.append(name)
                        break
                    used[name] += 1
                    route.id = name if used[name] == 1 else f"{name}/{used[name]}"
                    table.routes.append(route)
            except Refused:  # the search ran out of patience
                table.cut_short.append(name)
    _find_conflicts(plan, table.routes)
    return table
