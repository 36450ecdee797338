"""Switch machines: stall motors, twin-coil solenoids and servos."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from blockpost_host.emulator.harness import Harness

BURN_MS = 1000  # a coil that is on for this long is ruined
_CHARGED = 0.9  # of `recharge=`: the supply can fire again after this much
_PULSE_US = (400, 2600)  # a servo ignores any other
_DEAD_BAND_US = 6
_JUMP = 1 / 3  # of the stroke, between one pulse and the next


def _connect_motor(harness: Harness, turnout: int, leads: list[int]) -> None:
    def changed(_: float) -> None:
        normal, reverse = (harness.on(lead) for lead in leads)
        harness.world.points[turnout].push(None if normal == reverse else reverse)

    for lead in leads:
        harness.load(lead, changed)


class Solenoids:
    """All on one capacitor: a pulse that comes before it has recharged moves nothing."""

    def __init__(self, harness: Harness) -> None:
        self._world = harness.world
        self._charged_at = 0.0
        self._on_since: dict[tuple[int, int], int] = {}

    def coil(self, turnout: int, position: int, on: float) -> None:
        world, coil = self._world, (turnout, position)
        now = world.clock.now
        if on:
            if now >= self._charged_at and not self._on_since:
                world.points[turnout].push(position)  # the over-centre spring does the rest
            self._on_since[coil] = now
            world.clock.after(BURN_MS, partial(self._burn, coil, now))
        elif self._on_since.pop(coil, None) is not None:
            self._charged_at = now + _CHARGED * world.plan.turnouts["recharge"][turnout]

    def _burn(self, coil: tuple[int, int], since: int) -> None:
        if self._on_since.get(coil) == since:
            label = self._world.plan.turnouts.label(coil[0])
            self._world.checkers.report("coil_burnt", f"a coil of {label} is left on, and burns")


class Servo:
    """It goes limp without pulses."""

    def __init__(self, harness: Harness, turnout: int, lead: int) -> None:
        self._width_us = partial(harness.pulse_us, lead)
        self._world = harness.world
        self._turnout = turnout
        self._goal: float | None = None

    def pulses(self, _: float) -> None:
        world, turnout = self._world, self._turnout
        table, width_us = world.plan.turnouts, self._width_us()
        ends = table["normal_us"][turnout], table["reverse_us"][turnout]
        was, self._goal = self._goal, None
        if _PULSE_US[0] <= width_us <= _PULSE_US[1]:
            width_us = next((us for us in ends if abs(us - width_us) <= _DEAD_BAND_US), width_us)
            self._goal = goal = (width_us - ends[0]) / (ends[1] - ends[0])
            if not 0 <= goal <= 1:
                text = f"the servo of {table.label(turnout)} is driven past its end point"
                world.checkers.report("servo_strained", text)
            elif was is not None and abs(goal - was) > max(_JUMP, 50 / table["throw"][turnout]):
                world.checkers.report("servo_jumped", f"the servo of {table.label(turnout)} jumps")
        world.points[turnout].push(self._goal)


def connect(harness: Harness) -> None:
    solenoids = Solenoids(harness)
    for turnout in range(len(harness.plan.turnouts)):
        motor, coils = (harness.leads("turnout", turnout, key) for key in ("motor", "coils"))
        harness.world.points[turnout].fit_machine(bool(motor), bool(coils))
        _connect_motor(harness, turnout, motor)
        for position, lead in enumerate(coils):
            harness.load(lead, partial(solenoids.coil, turnout, position))
        for lead in harness.leads("turnout", turnout, "servo"):
            harness.load(lead, Servo(harness, turnout, lead).pulses)
