"""Chooses faults by chance, and brings each about by its scenario line."""

import random
from collections.abc import Iterator

from blockpost.layout.text import quote
from blockpost_host.emulator.chips.i2c_model import I2cModel
from blockpost_host.emulator.train import Train
from blockpost_host.sim.lineside import Lineside

_MEAN_GAP_S = 45
_ON_A_BUS = ("74hc165", "74hc595", "ws2812")
# How often each comes, and the least and most seconds that it lasts.
_HABITS = {
    "flicker": (5, 10, 90),
    "stuck": (4, 0.02, 60),
    "dead": (3, 1, 60),
    "unseen": (2, 20, 120),
    "uncouple": (1, 20, 90),
    "jam": (3, 10, 90),
    "contacts": (3, 0.1, 40),
    "silent": (2, 0.05, 20),
    "reset": (2, 0, 0),
    "hang": (1, 0, 0),
    "power": (1, 0.05, 5),
    "unread": (1, 2, 30),
    "noise": (2, 0, 0),
}


class Mishaps:
    def __init__(self, trains: list[Train], chance: random.Random) -> None:
        self.log: list[tuple[int, str]] = []  # when each began, and its line
        self._trains = trains
        self._chance = chance
        self._next_at: int | None = None

    def work(self, lineside: Lineside) -> None:
        if self._next_at is not None and lineside.now >= self._next_at:
            self._strike(lineside)
        elif self._next_at is not None:
            return
        self._next_at = lineside.now + round(1000 * self._chance.expovariate(1 / _MEAN_GAP_S))

    def _strike(self, lineside: Lineside) -> None:
        chance = self._chance
        targets = {kind: list(self._targets(lineside, kind)) for kind in _HABITS}
        kinds = [kind for kind in _HABITS if targets[kind]]
        [kind] = chance.choices(kinds, [_HABITS[kind][0] for kind in kinds])
        name = chance.choice(targets[kind])
        line = f"fault {kind} {quote(name) if name else ''}".strip()
        _, least, most = _HABITS[kind]
        if most:  # brief ones are as common as long ones
            line += f" for={least * (most / least) ** chance.random():.2f}"
        began_ms = lineside.world.checkers.running_ms
        if lineside.act(line):
            self.log.append((began_ms, line))
            lineside.log.trouble()

    def _targets(self, lineside: Lineside, kind: str) -> Iterator[str]:
        plan, world = lineside.plan, lineside.world
        if kind in ("flicker", "stuck", "dead"):
            yield from (plan.blocks.names[block] for block in self._busy_blocks(lineside))
        elif kind in ("unseen", "uncouple"):
            yield from (t.name for t in self._trains if t in world.trains and not t.wrecked)
        elif kind in ("jam", "contacts"):
            busy, turnouts = self._busy_blocks(lineside), plan.turnouts
            for name, end, feedback in zip(
                turnouts.names, turnouts["end"], turnouts["feedback"], strict=True
            ):
                if end >> 1 in busy and (feedback or kind == "jam"):
                    yield name
        elif kind in ("silent", "reset", "hang"):
            for name, model in lineside.chips.items():
                if isinstance(model, I2cModel) or (
                    kind == "silent" and model.chip.part in _ON_A_BUS
                ):
                    yield name
        else:
            yield ""

    @staticmethod
    def _busy_blocks(lineside: Lineside) -> list[int]:
        """Those within two of a train, since a fault where no train comes tests little."""
        plan = lineside.plan
        near = {end >> 1 for train in lineside.world.trains for end in train.path}
        for _ in range(2):
            near |= {e >> 1 for b in near for side in (0, 1) for e in plan.entries(2 * b + side)}
        return sorted(near)
