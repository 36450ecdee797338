"""Ramps each cab's output toward the lesser of its throttle and its limit."""

from blockpost.compat import const, ints, once
from blockpost.layout.plan import braking_ft
from blockpost.logic.events import NO_YES
from blockpost.logic.modes import DRAWING, DRAWN
from blockpost.logic.state import APPLY

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.logic.cab import Cab
    from blockpost.logic.cabs import Cabs
    from blockpost.logic.core import Core
    from blockpost.logic.trains import Trains

_TICK_MS = const(100)
_PER_MPH = const(100)  # speeds are held in hundredths of a mile an hour
_PER_TICK = const(10)  # so this many a tick make 1 mph a second
_PER_FOOT = const(682)  # and this many, summed over ticks, make a foot
_OVERHANG_FT = const(8)
_COAST_FROM = const(2000)  # `coast=` is from 20 mph; from more, a train rolls that much longer


def _between(low: "tuple[int, int]", high: "tuple[int, int]", speed: int) -> int:
    """The duty at a speed between two points of a curve."""
    rise = (high[1] - low[1]) * (speed - low[0] * _PER_MPH)
    return low[1] + rise // ((high[0] - low[0]) * _PER_MPH)


class Drive:
    STATE = ("throttle", "speed", "early", ("run", APPLY), ("goal", APPLY), ("latched", APPLY))
    ROWS = "cab"

    @once
    def __init__(self, core: "Core", trains: "Trains", cabs: "Cabs") -> None:
        plan, events = core.plan, core.events
        count = len(plan.cabs)
        self.throttle = ints(count)  # mph
        self.speed = ints(count)
        self.early = bytearray(count)  # the next tick's braking has been done already
        self.run = ints(count, 0, "i")  # distance since the front entered its block
        self.goal = ints(count, 0, "i")  # what `run` is to reach, once the last axle has entered
        self.latched = bytearray(count)  # T9: the throttle must be shut before it drives
        # Told of each turn of a wired knob; True if the cab is not the knob's to drive just now.
        self.withheld: Callable[[int, int], bool] | None = None
        self._trains = trains
        self._cabs = cabs
        # Nothing shows whether the knob of an outside power pack is shut.
        self.outside = bytes(
            [not any(plan.wiring.has("cab", key, cab, count) for key in ("pwm", "throttle"))
             for cab in range(count)]
        )  # fmt: skip
        self._events = events
        self._timers = core.timers
        self._top = plan.cabs["top"]
        self._accel = plan.cabs["accel"]
        self._brake = plan.cabs["brake"]
        self._curve = plan.cabs["curve"]
        self._length = plan.blocks["length"]
        self._limit_mph = (0, plan.options["creep"], plan.options["slow"], 250)
        self._coast_ms = plan.options["coast"]
        self._on_duty = events.declare("cab", "duty", None, False)  # in thousandths
        self._on_latched = events.declare("cab", "latched", NO_YES)
        self._tick = core.timers.add("ramp", count, self._ramp)
        self._coast = core.timers.add("coast", count, self._stood)
        events.listen("cab", "limit", self._limited)
        events.listen("cab", "cut", self._review)
        events.listen("cab", "lead", self._entered)

    def mph(self, index: int) -> int:
        """Rounded up, so that a cab with any power never reads 0."""
        return (self.speed[index] + _PER_MPH - 1) // _PER_MPH

    def turn_knob(self, index: int, mph: int) -> None:
        if not (self.withheld and self.withheld(index, mph)):
            self.set_throttle(index, mph)

    def set_throttle(self, index: int, mph: int) -> None:
        self.throttle[index] = min(mph, self._top[index])
        if self.latched[index] and not mph:
            self.latch(index)
        self._review(index, 0)

    def latch(self, index: int) -> None:
        """An open throttle is not to drive until it has been shut."""
        latched = self.throttle[index] > 0 and not self.outside[index]
        if latched != self.latched[index]:
            self.latched[index] = latched
            self._events.emit(self._on_latched, index, latched)
            self._review(index, 0)

    def _entered(self, index: int, block: int) -> None:
        self.run[index] = self.goal[index] = 0
        if self.speed[index]:
            self._review(index, 0)

    def _limited(self, index: int, limit: int) -> None:
        """Braking does not wait for the tick."""
        most = self._limit_mph[limit] * _PER_MPH
        if self.speed[index] > most and not self.early[index]:
            self.early[index] = 1
            speed = max(self.speed[index] - self._brake[index] * _PER_TICK, most)
            self._set_speed(index, speed)
            self._next_tick(index)
        else:
            self._review(index, 0)

    def _review(self, index: int, _: int) -> None:
        if self._cabs.all[index].cut and self.speed[index]:
            self._set_speed(index, 0)
        if (self.speed[index] or self.throttle[index]) and not self._timers.running(
            self._tick + index
        ):
            self._next_tick(index)

    def _next_tick(self, index: int) -> None:
        """All cabs tick together, which leaves an emulator more idle time to skip."""
        self._timers.start(self._tick + index, _TICK_MS - self._timers.now % _TICK_MS)

    def _ramp(self, index: int) -> None:
        cab = self._cabs.all[index]
        speed = self.speed[index]
        target = min(self.throttle[index], self._limit_mph[cab.limit]) * _PER_MPH
        if self.latched[index]:
            target = 0
        drawing = cab.train.mode == DRAWING
        if drawing:
            self._measure(index, speed)
        if speed < target:
            speed = min(target, speed + self._accel[index] * _PER_TICK)
        elif not self.early[index]:
            speed = max(target, speed - self._brake[index] * _PER_TICK)
        self.early[index] = 0
        changed = speed != self.speed[index]
        if changed:
            self._set_speed(index, speed)
        if changed or speed > target or (speed and drawing):
            self._next_tick(index)

    def _measure(self, index: int, speed: int) -> None:
        """Dead reckoning ends a draw-in that nothing else has: the train is too long.

        A tenth of the block is kept in hand for errors of calibration; and in any case room for
        the overhang before the first axle, and for a third of a second's delay.
        """
        cab, mph = self._cabs.all[index], self.mph(index)
        self.run[index] += speed
        length_ft = self._length[cab.train.front]
        reach_ft = self.run[index] // _PER_FOOT + braking_ft(mph, self._brake[index])
        if reach_ft + max(length_ft // 10, 10 + mph // 2) >= length_ft:
            self.end_drawing(cab)
        elif self.goal[index]:
            self.draw_clear(cab)

    def draw_clear(self, cab: "Cab") -> None:
        """T10: its last axle is past the gap, but the coupler behind that must be too."""
        index, speed = cab.index, self.speed[cab.index]
        if not self.goal[index]:
            self.goal[index] = self.run[index] + _OVERHANG_FT * _PER_FOOT
        braking = speed * speed // (2 * _PER_TICK * self._brake[index])
        if not speed or self.run[index] + braking >= self.goal[index]:
            self.end_drawing(cab)

    def end_drawing(self, cab: "Cab") -> None:
        self.goal[cab.index] = 0
        self._trains.happen(cab.train, DRAWN)
        self._cabs.wake(cab)

    def _set_speed(self, index: int, speed: int) -> None:
        was = self.speed[index]
        if not was:
            self._cabs.set_moving(self._cabs.all[index], True)
        elif not speed or (was - speed) * self._coast_ms > _COAST_FROM * _TICK_MS:
            self._roll(self._coast + index, was)  # the power has fallen faster than a train slows
        self.speed[index] = speed
        duty = self._duty(index, speed)
        self._events.emit(self._on_duty, index, duty)

    def _roll(self, timer: int, speed: int) -> None:
        roll_ms = self._coast_ms * max(speed, _COAST_FROM) // _COAST_FROM
        if not self._timers.running(timer) or self._timers.left_ms(timer) < roll_ms:
            self._timers.start(timer, roll_ms)

    def _duty(self, index: int, speed: int) -> int:
        if not speed:
            return 0  # the curve may start above it, past a motor's dead zone
        curve, place = self._curve[index], 1  # it runs from standing to the top speed
        while speed > curve[place][0] * _PER_MPH:
            place += 1
        return _between(curve[place - 1], curve[place], speed)

    def _stood(self, index: int) -> None:
        if not self.speed[index]:
            self._cabs.set_moving(self._cabs.all[index], False)
