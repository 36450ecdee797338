"""Finds an order of moves that gets one train going, moving others first where it must."""

import heapq
import random
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from blockpost.layout.table import NONE
from blockpost_host.sim.moves import Move, Moves, Passage, Place, Track

_LONGEST_RUN = 24  # blocks
_ENOUGH_STATES = 60  # then the best plan so far will do
_MOST_STATES = 1500

# What a run costs, beyond 1: for the train that is to be moved, and for one that makes way.
_STOPPING_SHORT = (7.0, 2.5)
_BACKING_OUT = (6.0, 9.0)
_FILLING_A_SIDING = 2.5  # with trains that all head one way, so that none can be met there

_TURNING_BACK = 0.15  # how often a train ends its run at a station, lest all circle one way

State = tuple[Place, ...]
Shunned = Callable[[Passage], bool] | None


@dataclass(frozen=True)
class Run:
    """Moves that one train makes without waiting for any other."""

    moves: tuple[Move, ...]
    needs: Track
    to_refuge: bool
    backs_out: bool

    @property
    def place(self) -> Place:
        return self.moves[-1].place

    @property
    def goes_anywhere(self) -> bool:
        return not self.moves[-1].reverses


class Planner:
    """Knows only the track plan, and the places that it is told of."""

    def __init__(self, moves: Moves, chance: random.Random) -> None:
        self._moves = moves
        self._chance = chance
        self._runs = cache(self._find_runs)
        self.stages = cache(self._find_stages)

    def _find_runs(self, place: Place, train_ft: float) -> list[Run]:
        """Every run, either way, that goes no further than the first refuge."""
        moves = self._moves
        forward = self._runs_after(Run((), frozenset(), False, False), place, train_ft)
        turn = Run((moves.reversal(place, train_ft),), frozenset(), False, bool(forward))
        return [*forward, turn, *self._runs_after(turn, turn.place, train_ft)]

    def _runs_after(self, first: Run, start: Place, train_ft: float) -> list[Run]:
        runs, seen, pending = [], {start}, deque([(first, start)])
        while pending:
            run, place = pending.popleft()
            for stage in self.stages(place, train_ft):
                after = stage[-1].place
                if after not in seen:
                    seen.add(after)
                    needs = run.needs.union(*(move.needs for move in stage))
                    refuge = self._moves.is_refuge(after)
                    longer = Run((*run.moves, *stage), needs, refuge, run.backs_out)
                    runs.append(longer)
                    if not refuge and len(longer.moves) < _LONGEST_RUN:
                        pending.append((longer, after))
        return runs

    def _find_stages(self, start: Place, train_ft: float) -> list[list[Move]]:
        """The least that a train can be granted: one move, or past a signal a whole route."""
        moves, entrance = self._moves, start[-1].exit
        pending = deque([move] for move in moves.onward(start, train_ft))
        if entrance not in moves.entrances:
            return list(pending)
        stages, seen = [], set()
        while pending:
            stage = pending.popleft()
            place = stage[-1].place
            if place[-1].exit in moves.route_ends:
                stages.append(moves.as_route(entrance, stage))
            elif place not in seen:
                seen.add(place)
                pending += ([*stage, move] for move in moves.onward(place, train_ft))
        return [stage for stage in stages if stage]

    def _cost(self, run: Run, making_way: bool, others: Sequence[Place]) -> float:
        cost = 1 + run.backs_out * _BACKING_OUT[making_way]
        if not run.to_refuge:
            return cost + _STOPPING_SHORT[making_way] + 1 / (1 + len(run.moves))
        ahead = self._moves.next_exit(run.place)
        if run.place[-1].exit in self._moves.entrances:
            return cost
        if ahead != NONE and any(self._moves.next_exit(other) == ahead for other in others):
            cost += _FILLING_A_SIDING
        return cost

    def _choices(
        self,
        state: State,
        lengths: Sequence[float],
        obstacles: Track,
        shunned: Shunned,
        errand: Sequence[Run],
    ) -> Iterator[tuple[int, Run]]:
        """The runs open to train 0, to the trains in its way, to those in theirs, and so on."""
        claims = [self._moves.claims(place) for place in state]
        involved = [0]
        for train in involved:
            closed = obstacles | self._moves.crowded(state[:train] + state[train + 1 :])
            for run in errand if errand and not train else self._runs(state[train], lengths[train]):
                if not run.needs.isdisjoint(obstacles):
                    continue
                if shunned and any(shunned(m.place[-1]) and not m.reverses for m in run.moves):
                    continue
                in_way = [
                    other
                    for other, claimed in enumerate(claims)
                    if other != train and not run.needs.isdisjoint(claimed)
                ]
                involved += [other for other in in_way if other not in involved]
                if not in_way and run.needs.isdisjoint(closed):
                    yield train, run

    def plan(
        self,
        places: Sequence[Place],
        lengths: Sequence[float],
        obstacles: Track = frozenset(),
        shunned: Shunned = None,
        errand: Sequence[Run] = (),
    ) -> list[tuple[int, Move]]:
        """The cheapest (train, move) list that ends in a run by train 0; empty if there is none.

        With an `errand`, that run must be one of these.
        """
        Steps = tuple[tuple[int, Run], ...]
        best: Steps = ()
        best_cost = float("inf")
        pending: list[tuple[float, State, Steps]] = [(0.0, tuple(places), ())]
        seen: set[State] = set()
        at_signal = places[0][-1].exit in self._moves.entrances
        turns_back = at_signal and self._chance.random() < _TURNING_BACK
        while pending and len(seen) < (_ENOUGH_STATES if best else _MOST_STATES):
            spent, state, steps = heapq.heappop(pending)
            if spent + 1 >= best_cost:
                break
            if state in seen:
                continue
            seen.add(state)
            for train, run in self._choices(state, lengths, obstacles, shunned, errand):
                others = state[:train] + state[train + 1 :]
                cost = spent + self._cost(run, train != 0, others) + self._whim(run)
                if turns_back and train == 0:
                    cost += _BACKING_OUT[0] * (-1 if run.backs_out else 1)
                if cost >= best_cost:
                    continue
                if train == 0 and run.goes_anywhere:
                    best, best_cost = (*steps, (train, run)), cost
                elif cost + 1 < best_cost:
                    after = (*state[:train], run.place, *state[train + 1 :])
                    heapq.heappush(pending, (cost, after, (*steps, (train, run))))
        return [(train, move) for train, run in best for move in run.moves]

    def _whim(self, run: Run) -> float:
        """Chooses among refuges, and parts ties, so that the whole railroad gets used."""
        return self._chance.random() * (0.9 if run.to_refuge else 0.001)
