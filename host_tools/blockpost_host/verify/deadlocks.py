"""Finds trains that wait for each other, and that nothing but a reversal or release can free."""

from array import array
from dataclasses import dataclass

from blockpost.layout.plan import SIDES
from blockpost.layout.table import NONE
from blockpost_host.verify.field import Field
from blockpost_host.verify.search import Search


@dataclass
class Deadlock:
    trains: list[str]
    blocks: list[str]
    text: str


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


def _ring(field: Field, stuck: list[int]) -> list[int]:
    """Those of the stuck trains that wait for one another."""
    track, holder = field.logic.track, field.logic.holds.holder
    waits = {}
    for number in stuck:
        train = field.trains[number]
        block = field.cabs[train.cab].next
        wanted = () if block == NONE else (block, *track.related[block])
        holders = {holder[other] for other in wanted} - {train.cab}
        waits[number] = {other for other in stuck if field.trains[other].cab in holders}
    ring = set(stuck)
    while idle := {number for number in ring if not waits[number] & ring}:
        ring -= idle
    return sorted(ring)


def _place(field: Field, path: tuple[int, ...]) -> str:
    """Its tail may be what stands in the other's way."""
    tail = f", its tail in {field.name(path[0])}" if len(path) > 1 else ""
    return f"{SIDES[path[-1] & 1]}bound in {field.name(path[-1])}{tail}"


def find_deadlocks(search: Search) -> list[Deadlock]:
    """One for each set of places, nearest the start first."""
    field = search.model.field
    names = field.plan.blocks.names
    found: dict[frozenset[int], Deadlock] = {}
    if len(field.cabs) < 2:
        return []
    for state, able in zip(search.states, _able_to_advance(search), strict=True):
        stuck = [n for n, t in enumerate(state.trains) if t.cab != NONE and not able >> n & 1]
        if len(stuck) < 2 or state.timers or state.worked:
            continue
        field.restore(state)
        noses = {number + 1: field.trains[number].path[-1] for number in _ring(field, stuck)}
        if noses and frozenset(noses.values()) not in found:
            places = [f"train {n} ({_place(field, field.trains[n - 1].path)})" for n in noses]
            found[frozenset(noses.values())] = Deadlock(
                [str(number) for number in noses],
                [names[nose >> 1] for nose in noses.values()],
                " and ".join(places) + " wait for each other until one backs away",
            )
    return list(found.values())
