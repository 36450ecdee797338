"""Each cab's H-bridge, or its outside power pack behind limit relays."""

from __future__ import annotations

from typing import TYPE_CHECKING

from blockpost_host.emulator.power import Relay

if TYPE_CHECKING:
    from blockpost_host.emulator.harness import Harness


def _connect_cab(harness: Harness, cab: int) -> None:
    world, plan = harness.world, harness.plan
    supply = world.supplies[cab]
    pwm, polarity, bridge, limits = (
        harness.leads("cab", cab, key) for key in ("pwm", "polarity", "bridge", "limits")
    )
    steps = (plan.options["creep"], plan.options["slow"], plan.cabs["top"][cab])

    def changed(_: float = 0) -> None:
        if pwm:
            supply.set_duty(harness.on(pwm[0]))
        else:
            allowed = [mph for mph, lead in zip(steps, limits, strict=False) if on(lead)]
            supply.mph = min(harness.control("cab", cab, "throttle"), max(allowed, default=0))
        if bridge:
            supply.sign = int(harness.on(bridge[0]) - harness.on(bridge[1]))
        elif polarity:
            supply.sign = -1 if on(polarity[0]) else 1
        world.supply_changed(cab)
        harness.power_changed(block for block, feed in enumerate(world.feeds) if cab in feed.cabs)

    def on(lead: int) -> float:
        return relays[lead].closed if lead in relays else harness.on(lead)

    relays = {} if pwm else {lead: Relay(world.clock, changed) for lead in polarity + limits}
    for lead in pwm + polarity + bridge + limits:
        harness.load(lead, relays[lead].coil if lead in relays else changed)
    if not pwm:
        harness.on_control.append(lambda kind, index, key: changed() if kind == "cab" else None)


def connect(harness: Harness) -> None:
    for cab in range(len(harness.plan.cabs)):
        _connect_cab(harness, cab)
