"""Finds how a light engine can get to cars that stand in a block."""

from collections import deque
from dataclasses import replace

from blockpost_host.emulator.train import LOCOMOTIVE_FT
from blockpost_host.sim.moves import Move, Moves, Place
from blockpost_host.sim.planner import Planner, Run

_LONGEST = 16  # moves


def _shunting(move: Move) -> Move:
    route = move.route
    return replace(move, route=route._replace(command=route.command + " shunt")) if route else move


def ways_to(moves: Moves, planner: Planner, start: Place, block: int) -> list[Run]:
    """The shortest run to each end of the block. It passes signals by shunt routes."""
    runs: dict[int, Run] = {}
    pending: deque[tuple[Place, tuple[Move, ...]]] = deque([(start, ())])
    seen = {start}
    while pending:
        place, before = pending.popleft()
        turn = [moves.reversal(place, LOCOMOTIVE_FT)]
        for stage in [*planner.stages(place, LOCOMOTIVE_FT), turn]:
            blocks = [move.place[-1].block for move in stage]
            way, after = (*before, *map(_shunting, stage)), stage[-1].place
            if block in blocks[:-1] or (block in blocks and stage[-1].reverses):
                continue
            if block in blocks:
                way = (*way[:-1], replace(way[-1], couples=True))
                needs = frozenset[int]().union(*(move.needs for move in way))
                runs.setdefault(after[-1].exit, Run(way, needs, True, False))
            elif after not in seen and len(way) < _LONGEST:
                seen.add(after)
                pending.append((after, way))
    return list(runs.values())
