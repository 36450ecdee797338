"""The throttle settings that an engineer uses, and how far each needs to stop."""

import random

from blockpost.layout.plan import Plan, braking_ft
from blockpost_host.emulator.train import FEET_PER_SECOND
from blockpost_host.sim.coupling import COUPLE_MPH


class Notches:
    def __init__(self, plan: Plan, cab: int, reaction_s: float) -> None:
        self.top: int = plan.cabs["top"][cab]
        self._brake: int = plan.cabs["brake"][cab]
        self._slow: int = plan.options["slow"]
        self._reaction_s = reaction_s
        self._mph: list[int] = []

    def choose(self, chance: random.Random, flat_out: bool) -> None:
        """Pick a cruising speed for the next run."""
        cruise = round(self.top * (1 if flat_out else chance.uniform(0.5, 1)))
        notches = {cruise, cruise // 2, self._slow, 2 * COUPLE_MPH, COUPLE_MPH}
        self._mph = sorted((mph for mph in notches if 0 < mph <= cruise), reverse=True)

    def to_stop_in(self, feet: float) -> int:
        """The fastest that will, or else the slowest."""
        return next((mph for mph in self._mph if self._stopping_ft(mph) <= feet), self._mph[-1])

    def _stopping_ft(self, mph: int) -> float:
        return braking_ft(mph, self._brake) + mph * FEET_PER_SECOND * self._reaction_s
