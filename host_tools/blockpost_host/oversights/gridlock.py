"""Finds standing trains that wait for one another in a circle, or for themselves.

A circle counts only if some train is waited for behind its front block. Trains that meet head on,
or that fill a ring one to a block, are the dispatcher's doing, and no setting would help them.
"""

from collections.abc import Iterator
from typing import NamedTuple

from blockpost_host.oversights.standing import Hold, Standing

_MOST_STEPS = 4_000_000  # a few seconds
_STEPS_PER_HOLD = 16  # it costs memory too


class TooIntricate(Exception):
    """The search has been given up."""


class Gridlock(NamedTuple):
    trains: tuple[Hold, ...]  # each waits for the next one's block, and the last for the first's
    blocks: int  # a bit for each block that they hold


class Search:
    def __init__(self, standing: Standing, draws_in: bool) -> None:
        self._standing = standing
        self._steps = 0
        self._holds: list[list[Hold]] = [[] for _ in standing.across]  # by block
        self._behind: dict[int, dict[int, Hold]] = {}  # by front, then by block
        for front in standing.fronts:
            self._behind[front] = {}
            for hold in standing.holds(front, draws_in, standing.plan.given_longest):
                self._spend(_STEPS_PER_HOLD)
                self._holds[hold.end >> 1].append(hold)
                if hold.end != front:
                    self._behind[front].setdefault(hold.end >> 1, hold)

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > _MOST_STEPS:
            raise TooIntricate

    def _in_the_way(self, front: int) -> Iterator[Hold]:
        for block, entry in self._standing.wanted(front):
            self._spend(len(self._holds[block]))
            for hold in self._holds[block]:
                if hold.front != entry:  # else head on
                    yield hold

    def fewest(self, first: int, most_trains: int) -> Gridlock | None:
        """The gridlock of fewest trains in which one waits for the rear of a train at `first`."""
        behind = self._behind[first]
        own = 1 << (first >> 1)
        # The last train's front, the trains after the first, and their blocks.
        chains: list[tuple[int, tuple[Hold, ...], int]] = [(first, (), 0)] if behind else []
        seen = {first}
        for front, others, blocks in chains:
            for block, _ in self._standing.wanted(front):
                if block in behind and not behind[block].blocks & blocks:
                    return Gridlock((behind[block], *others), behind[block].blocks | blocks)
            for hold in self._in_the_way(front) if len(others) + 1 < most_trains else ():
                if hold.front not in seen and not hold.blocks & (blocks | own):
                    seen.add(hold.front)
                    chains.append((hold.front, (*others, hold), blocks | hold.blocks))
        return None
