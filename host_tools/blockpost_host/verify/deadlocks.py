"""Finds trains that wait for each other, and that nothing but a reversal or release can free."""

from array import array
from dataclasses import dataclass
from operator import itemgetter

from blockpost.layout.plan import SIDES, STOP_ENTRY
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import OPPOSED, OWN_TAIL
from blockpost_host.verify.field import Field
from blockpost_host.verify.rolling_stock import Train
from blockpost_host.verify.search import Search

# Causes, in the order in which they are reported.
_NO_ROOM, _STOPS_SHORT, _TOO_LONG, _HEAD_ON = range(4)
_ADVICE = (
    "; this needs no head-on meeting, so add a block",
    "; this needs no head-on meeting, so try option stop=clear",
    "; this needs no head-on meeting, only a train too long for its block",
    "",
)


@dataclass
class Deadlock:
    trains: list[str]
    blocks: list[str]
    text: str
    head_on: bool = False  # it needs trains that were sent toward each other


def _able_to_advance(search: Search) -> list[int]:
    """For each state, the bits of the trains that can yet enter a block, giving nothing up."""
    unknown = len(search.states) - search.explored
    able = search.advancing[: search.explored] + [-1] * unknown
    everyone = (1 << search.model.scope.trains) - 1
    sources, targets = search.sources, search.targets
    edges = array("I", reversed(range(len(targets))))
    changed = True
    while changed:
        changed = False
        for edge in edges:
            if able[targets[edge]] & everyone & ~able[sources[edge]]:
                able[sources[edge]] |= able[targets[edge]]
                changed = True
        edges = array("I", [edge for edge in edges if everyone & ~able[sources[edge]]])
    return able


def _awaited(field: Field, train: Train) -> set[int]:
    """The cabs that hold what it needs next. On a short loop, that may be its own."""
    cab, track, holder = field.cabs[train.cab], field.logic.track, field.logic.holds.holder
    if cab.next == NONE:
        return set()
    others = {holder[block] for block in (cab.next, *track.related[cab.next])} - {train.cab}
    across = {holder[block] for block in field.geometry.across[cab.next]}
    return others | across | ({train.cab} if cab.reason == OWN_TAIL else set())


def _ring(field: Field, stuck: list[int]) -> list[int]:
    """Those of the stuck trains that wait for one another."""
    waits = {}
    for number in stuck:
        holders = _awaited(field, field.trains[number])
        waits[number] = {other for other in stuck if field.trains[other].cab in holders}
    ring = set(stuck)
    while idle := {number for number in ring if not waits[number] & ring}:
        ring -= idle
    return sorted(ring)


def _meets_head_on(field: Field, train: Train) -> bool:
    """Is it held by a train that comes toward it? A tail that has yet to pass does not count."""
    cab, holds = field.cabs[train.cab], field.logic.holds
    entry = field.logic.track.beyond[holds.exit[cab.train.front]]
    passing = any(entry in other.path[:-1] for other in field.trains)
    facing = holds.holder[cab.next] not in (NONE, train.cab) and holds.exit[cab.next] == entry
    return cab.reason == OPPOSED or (facing and not passing)


def _cause(field: Field, trains: list[Train]) -> int:
    if any(_meets_head_on(field, train) for train in trains):
        return _HEAD_ON
    stops = [field.plan.blocks["stop"][t.path[-1] >> 1] for t in trains if len(t.path) > 1]
    if not stops:
        return _NO_ROOM
    return _STOPS_SHORT if set(stops) == {STOP_ENTRY} else _TOO_LONG


def _place(field: Field, path: tuple[int, ...]) -> str:
    """Its tail may be what stands in the other's way."""
    tail = f", its tail in {field.name(path[0])}" if len(path) > 1 else ""
    return f"{SIDES[path[-1] & 1]}bound in {field.name(path[-1])}{tail}"


def _deadlock(field: Field, ring: list[int], cause: int) -> Deadlock:
    paths = {number + 1: field.trains[number].path for number in ring}
    text = " and ".join(f"train {n} ({_place(field, path)})" for n, path in paths.items())
    text += " wait for each other until one" if len(ring) > 1 else " waits for itself until it"
    return Deadlock(
        [str(number) for number in paths],
        [field.plan.blocks.names[path[-1] >> 1] for path in paths.values()],
        f"{text} backs away{_ADVICE[cause]}",
        cause == _HEAD_ON,
    )


def find_deadlocks(search: Search) -> list[Deadlock]:
    """One for each set of places: those that ordinary running meets first, head-on meetings last.

    Among those of one cause, the nearest to the start comes first.
    """
    field = search.model.field
    found: dict[tuple[bool, frozenset[int]], tuple[int, Deadlock]] = {}
    for state, able in zip(search.states, _able_to_advance(search), strict=True):
        stuck = [n for n, t in enumerate(state.trains) if t.cab != NONE and not able >> n & 1]
        if not stuck or state.timers or state.worked or state.spent:
            continue
        field.restore(state)
        if ring := _ring(field, stuck):
            trains = [field.trains[number] for number in ring]
            cause = _cause(field, trains)
            key = cause == _HEAD_ON, frozenset(train.path[-1] for train in trains)
            if key not in found or cause < found[key][0]:
                found[key] = cause, _deadlock(field, ring, cause)
    return [deadlock for _, deadlock in sorted(found.values(), key=itemgetter(0))]
