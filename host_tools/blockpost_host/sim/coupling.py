"""An engine's last move on to cars that stand in the next block."""

from collections.abc import Iterator

from blockpost_host.emulator.train import Train
from blockpost_host.sim.conductor import Conductor
from blockpost_host.sim.lineside import Lineside

COUPLE_MPH = 3
INCH_MPH = 1  # for the touch, so that cars near a gap are not pushed over it
_APPROACH_MPH = 15
_NEAR_FT = 40
_TOUCH_FT = 6
_INSIDE_FT = 10  # past the gap, or short of the far one
_HELD_MS = 3000


def on_sight_mph(to_stock_ft: float) -> int:
    """The speed of an engineer who has the lookout."""
    if to_stock_ft > _NEAR_FT:
        return _APPROACH_MPH
    return COUPLE_MPH if to_stock_ft > _TOUCH_FT else INCH_MPH


def couple(
    lineside: Lineside,
    conductor: Conductor,
    cab: int,
    train: Train,
    road: list[int],
    switching: bool,
) -> Iterator[None]:
    """One step at each look. `road` has the exits of its blocks, and last that of the cars'.

    It goes by rule 1G, with the button held; or with `switching` on, and one press. Once coupled
    it pushes on until it is wholly in the block, since only that shows the controller its entry.
    Without bias it inches on until the cab does show it, since that takes power.
    """
    conductor.switch(switching)
    length, name = lineside.world.lengths[road[-1] >> 1], lineside.plan.blocks.names[road[-1] >> 1]
    moved_at, holds = lineside.now, not switching
    lineside.forestall(cab, True)
    yield
    while (sighting := lineside.sight(train, road)) and sighting.exit in road:
        to_cars = lineside.clear_ahead_ft(train, sighting, road)
        mph = COUPLE_MPH if to_cars is None else on_sight_mph(to_cars)
        if sighting.exit == road[-1] and to_cars is None:
            if sighting.to_go_ft <= _INSIDE_FT:
                return
            if length - sighting.to_go_ft - train.length >= _INSIDE_FT:
                if lineside.plan.options["bias"] or lineside.cab(cab)["lead"] == name:
                    return
                mph = INCH_MPH
        lineside.forestall(cab, holds)
        lineside.set_throttle(cab, min(mph, lineside.plan.options["slow"]))
        if sighting.mph:
            moved_at = lineside.now
        elif lineside.now > moved_at + _HELD_MS:
            shown, moved_at = lineside.cab(cab), lineside.now
            if shown["state"] == "idle" or shown["alarm"] not in ("off", "entered"):
                return
            holds = holds or shown["aspect"].endswith("red")  # for what lies beyond the cars
            # Letting go silences `entered`; and a train that has stood needs a fresh press.
            lineside.set_throttle(cab, 0)
            lineside.forestall(cab, False)
            yield
            lineside.forestall(cab, True)
        yield
