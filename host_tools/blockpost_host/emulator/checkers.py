"""Safety checks. They read only the physical world, never what the controller believes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

from blockpost_host.emulator.train import Train

if TYPE_CHECKING:
    from blockpost_host.emulator.world import World

DIAMOND_FT = 20.0  # a diamond reaches this far each side of the middle of its blocks
_LOOK_MS = 30_000  # long enough for a throw that waits its turn, and is tried twice


@dataclass(frozen=True)
class Violation:
    kind: str
    seconds: float
    text: str

    def __str__(self) -> str:
        return f"{self.kind} at {self.seconds:.1f} s: {self.text}"


@dataclass(frozen=True)
class Scene:
    """Who and what a violation involves."""

    trains: Sequence[Train] = ()
    blocks: Sequence[int] = ()


def _is_across(train: Train, end: int) -> bool:
    """Has it wheels on both sides of this block end, where the points lie?"""
    return any(end in (rear, fore ^ 1) for rear, fore in pairwise(train.wheels_on))


class Checkers:
    def __init__(self, world: World) -> None:
        self.violations: list[Violation] = []
        self.listeners: list[Callable[[Violation, Scene], None]] = []  # told as it happens
        self.idle_ms = 0  # days skipped to reach the wrap of the ticks
        self._world = world
        self._looked_until: dict[int, int] = {}  # by turnout
        self._standing: set[tuple[str, object]] = set()

    def inherit(self, old: Checkers) -> None:
        self.violations, self.listeners, self.idle_ms = old.violations, old.listeners, old.idle_ms

    @property
    def running_ms(self) -> int:
        """The time that reports give."""
        return self._world.clock.now - self.idle_ms

    def report(
        self, kind: str, text: str, trains: Sequence[Train] = (), blocks: Sequence[int] = ()
    ) -> None:
        self.violations.append(Violation(kind, self.running_ms / 1000, text))
        for listener in self.listeners:
            listener(self.violations[-1], Scene(trains, blocks))

    def _begins(self, kind: str, subject: object, holds: bool) -> bool:
        """A condition that lasts is one violation."""
        was = (kind, subject) in self._standing
        if holds != was:
            self._standing ^= {(kind, subject)}
        return holds and not was

    def _cab_names(self, cabs: set[int]) -> str:
        return " and ".join(self._world.plan.cabs.names[cab] for cab in sorted(cabs))

    def feed(self, block: int) -> None:
        cabs = self._world.feeds[block].cabs
        if self._begins("two_cabs_on_block", block, len(cabs) > 1):
            label = self._world.plan.blocks.label(block)
            text = f"cabs {self._cab_names(cabs)} both feed {label}"
            self.report("two_cabs_on_block", text, blocks=[block])

    def power(self, train: Train) -> None:
        """Only wheels conduct: a coupler that overhangs a gap does not bridge it."""
        world, path = self._world, train.wheels_on
        if len(path) == 1 and not self._standing:
            return
        cabs = set().union(*(world.feeds[end >> 1].cabs for end in path))
        if self._begins("two_cabs_on_train", train, len(cabs) > 1 and len(path) > 1):
            text = f"cabs {self._cab_names(cabs)} both feed train {train.name}"
            self.report("two_cabs_on_train", text, [train], [end >> 1 for end in path])
        shorted = [gap for gap in pairwise(path) if world.push(gap[0]) * world.push(gap[1]) < 0]
        if self._begins("opposed_polarity", train, bool(shorted)):
            a, b = (world.plan.blocks.names[end >> 1] for end in shorted[0])
            text = f"train {train.name} bridges {a} and {b}, which are opposed"
            self.report("opposed_polarity", text, [train], [end >> 1 for end in shorted[0]])

    def look_at(self, turnout: int) -> None:
        """Someone throws it on sight, so only the points themselves need be clear."""
        for each in (turnout, self._world.plan.turnouts["pair"][turnout]):
            if each is not None:
                self._looked_until[each] = self.running_ms + _LOOK_MS

    def points(self, turnout: int) -> None:
        world = self._world
        end = world.plan.turnouts["end"][turnout]
        trains = [t for t in world.trains_in[end >> 1] if {end, end ^ 1} & set(t.wheels_on)]
        if self.running_ms < self._looked_until.get(turnout, 0):
            trains = [train for train in trains if _is_across(train, end)]
        moving = bool(trains) and world.points[turnout].moving
        if self._begins("turnout_moved_under_train", turnout, moving):
            text = f"{world.plan.turnouts.label(turnout)} moves under train {trains[0].name}"
            self.report("turnout_moved_under_train", text, trains, [end >> 1])

    def _on_diamond(self, block: int) -> list[Train]:
        world = self._world
        middle = world.lengths[block] / 2
        extents = [(train, train.extent(block, world.lengths)) for train in world.trains_in[block]]
        return [t for t, (a, b) in extents if a < middle + DIAMOND_FT and b > middle - DIAMOND_FT]

    def diamonds(self, block: int) -> None:
        world = self._world
        for other in world.across.get(block, ()):
            ours, theirs = self._on_diamond(block), self._on_diamond(other)
            if ours and theirs and not (ours[0].wrecked and theirs[0].wrecked):
                names = world.plan.blocks.names
                where = f"on the diamond of {names[block]} and {names[other]}"
                world.wreck(
                    "collision",
                    f"trains {ours[0].name} and {theirs[0].name} meet {where}",
                    [ours[0], theirs[0]],
                    [block, other],
                )
