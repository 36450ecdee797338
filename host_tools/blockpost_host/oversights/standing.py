"""Where a train can be stopped by a red aspect, and what it then holds."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from blockpost.layout.kinds.block import margin_ft
from blockpost.layout.plan import STOP_ENTRY, Plan


class Hold(NamedTuple):
    """A block under a standing train, or kept behind it. Ends are those that it heads for."""

    front: int
    end: int
    blocks: int  # a bit for this block, for the front's and for each between them


def drawn_ft(plan: Plan, length: int) -> int:
    """How far a train draws into a block this long before dead reckoning stops it."""
    return length - max(length // 10, margin_ft(plan.options["slow"]))


class Standing:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.entries = [plan.entries(end) for end in range(2 * len(plan.blocks))]
        self.across: list[list[int]] = [[] for _ in plan.blocks.names]
        for one, other in plan.table("crossing")["blocks"]:
            self.across[one].append(other)
            self.across[other].append(one)
        signals = zip(plan.signals["at"], plan.signals["controlled"], strict=True)
        self.gates: set[int] = {end for end, controlled in signals if controlled}
        self.fronts = self._fronts()

    def _onward(self, ends: Iterable[int], goes_on: Callable[[int], bool]) -> set[int]:
        """Every end that a train can come to after leaving by one of these."""
        reached, pending = set(), list(ends)
        while pending:
            for entry in self.entries[pending.pop()]:
                if entry ^ 1 not in reached:
                    reached.add(entry ^ 1)
                    if goes_on(entry ^ 1):
                        pending.append(entry ^ 1)
        return reached

    def _fronts(self) -> list[int]:
        """The ends that a train may wait at. A route is clear throughout, so none waits in one."""
        ends = range(len(self.entries))
        buffers = {end for end in ends if not self.entries[end]}
        limits = self.gates | buffers | set(self.plan.table("exit")["at"])
        routed = self._onward(self.gates, lambda end: end not in limits) - limits
        unrouted = self._onward(set(ends) - routed - self.gates, lambda end: end not in self.gates)
        return [end for end in ends if end not in routed or end in unrouted]

    def wanted(self, front: int) -> Iterator[tuple[int, int]]:
        """Each block that would hold a train at this end, with the end that it is to enter."""
        for entry in self.entries[front]:
            for block in (entry >> 1, *self.across[entry >> 1]):
                yield block, entry

    def stops_on_entry(self, block: int) -> bool:
        return bool(self.plan.blocks["stop"][block] == STOP_ENTRY)

    def holds(self, front: int, draws_in: bool, train_ft: int) -> Iterator[Hold]:
        """What a train here may hold, by any way in. With `draws_in`, as if under stop=clear.

        A train of 0 ft, as where the layout gives no `longest=`, fits in any block.
        """
        plan, lengths = self.plan, self.plan.blocks["length"]
        if self.stops_on_entry(front >> 1) and not draws_in:
            outside_ft = max(train_ft, 1)
        else:
            outside_ft = max(train_ft - drawn_ft(plan, lengths[front >> 1]), 0)
        # Of two ways to a block, the one that leaves more of the train to place comes first.
        pending = [(-outside_ft, -plan.options["keep"], front, 1 << (front >> 1))]
        seen = set()
        while pending:
            feet, kept, end, blocks = heapq.heappop(pending)
            if end in seen:
                continue
            seen.add(end)
            yield Hold(front, end, blocks)
            for behind in self.entries[end ^ 1] if feet or kept else ():
                bit = 1 << (behind >> 1)
                if not blocks & bit:
                    left = (min(feet + lengths[behind >> 1], 0), kept) if feet else (0, kept + 1)
                    heapq.heappush(pending, (*left, behind, blocks | bit))
