"""Throttles in, track power out, and each engineer's buttons and lamps."""

from blockpost.compat import const, once
from blockpost.io.devices.lamps import show_aspect
from blockpost.layout.plan import EAST, WEST
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from blockpost.io.driver import Driver
    from blockpost.io.scan import Io
    from blockpost.logic.cab import Cab

_FULL = const(65535)
DEAD_BAND = const(2048)  # at each end of a knob: no converter reads 0, or full scale
TRAVEL = const(61440)  # between the two


def travel(reading: int) -> int:
    """How far a knob is turned, from 0 to TRAVEL."""
    return min(max(reading - DEAD_BAND, 0), TRAVEL)


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        railroad = io.railroad
        cabs, orders, listen = railroad.cabs.all, railroad.orders, railroad.events.listen
        self._io = io
        self._cabs = cabs
        self._drive = railroad.drive
        self._top: list[int] = railroad.plan.cabs["top"]
        self._pwm = self._leads("pwm")
        self._pwm_pins = [io.driver_of(lead) if lead != NONE else None for lead in self._pwm]
        self._knobs: list[tuple[int, Driver, int, int]] = []
        for cab, lead in enumerate(self._leads("throttle")):
            if lead != NONE:
                self._knobs.append((cab,) + io.driver_of(lead) + (_FULL * (lead & 1),))
        self._mph = bytearray(len(cabs))
        self._knob_count = len(self._knobs)
        self._turn = 0
        self._polled_at = -1
        self._switch = [cab.direction for cab in cabs]
        self._thrown = bytearray(len(cabs))  # the switch has been moved while its cab was idle
        self._has_switch = [lead != NONE for lead in self._leads("direction")]
        if self._knobs:
            io.pollers.append(self._read_knob)
        io.bind("cab", "forestall", orders.forestall)
        io.bind("cab", "overload", railroad.trains.overload)
        io.bind("cab", "direction", self._direction_switch)
        io.bind_button("cab", "start", self._start_button)
        io.bind("cab", "switching", orders.switching)
        self._button("release", railroad.taking.release)
        self._button("reset", orders.reset)
        self._button("advance", railroad.coupling.advance)
        self._button("uncouple", railroad.coupling.uncouple)
        self._button("whole", railroad.coupling.whole)
        listen("cab", "duty", self._duty)
        listen("cab", "direction", self._direction)
        if io.wiring.get("cab", "limits"):
            self._limits = io.wiring.leads["cab", "limits"]
            listen("cab", "limit", self._limit)
        alarms, lamps = io.wiring.get("cab", "alarm"), io.wiring.get("cab", "lamps")
        if alarms:
            listen("cab", "alarm", lambda cab, alarm: io.outputs.set(alarms[cab], alarm != 0))
        if lamps:
            listen("cab", "aspect", lambda cab, aspect: show_aspect(io.outputs, lamps, cab, aspect))
            for place in range(0, len(lamps), 3):
                io.outputs.rest(lamps[place], 1)
        io.on_start.append(self._start)

    @once
    def _button(self, key: str, order: "Callable[[Cab], None]") -> None:
        if self._io.wiring.get("cab", key):
            self._io.bind_button("cab", key, lambda cab: order(self._cabs[cab]))

    @once
    def _leads(self, key: str, width: int = 1) -> "list[int]":
        return list(self._io.wiring.get("cab", key) or [NONE] * (width * len(self._cabs)))

    @once
    def _start(self) -> None:
        lamps = self._io.wiring.get("cab", "lamps")
        for cab in self._cabs:
            self._direction(cab.index, cab.direction)
            if lamps:
                show_aspect(self._io.outputs, lamps, cab.index, cab.aspect)
            if self._drive.outside[cab.index]:
                # An outside power pack may be wide open, so it counts as moving whenever it may.
                self._drive.set_throttle(cab.index, self._top[cab.index])

    def _read_knob(self, now: int) -> None:
        """One knob a millisecond. It must be well into another step, or noise would count."""
        if now == self._polled_at or self._io.inputs.untold:
            return
        self._polled_at = now
        self._turn = turn = (self._turn or self._knob_count) - 1
        self._read(turn)

    def _read(self, turn: int) -> None:
        cab, driver, pin, flip = self._knobs[turn]
        turned = travel(driver.read_analog(pin) ^ flip) * self._top[cab]
        if abs(turned - self._mph[cab] * TRAVEL) > 3 * TRAVEL // 4:
            mph = self._mph[cab] = (turned + TRAVEL // 2) // TRAVEL
            self._drive.turn_knob(cab, mph)

    def read_again(self, index: int) -> None:
        """Its chip is back, and the knob may have been turned meanwhile."""
        for turn, knob in enumerate(self._knobs):
            if knob[0] == index:
                self._read(turn)

    def _direction_switch(self, cab: int, on: int) -> None:
        self._switch[cab] = WEST if on else EAST
        self._thrown[cab] = self._cabs[cab].train.front == NONE and not self._io.inputs.priming
        self._io.railroad.orders.direct(self._cabs[cab], self._switch[cab])

    def _start_button(self, index: int) -> None:
        cab = self._cabs[index]
        side = self._switch[index] if self._has_switch[index] else cab.direction
        self._io.railroad.taking.press_start(cab, side, bool(self._thrown[index]))
        self._thrown[index] = 0

    def _duty(self, cab: int, thousandths: int) -> None:
        output = self._pwm_pins[cab]
        if output:
            duty = thousandths * _FULL // 1000
            output[0].set_duty(output[1], _FULL - duty if self._pwm[cab] & 1 else duty)

    def _direction(self, cab: int, side: int) -> None:
        wiring, outputs = self._io.wiring, self._io.outputs
        polarity, bridge = wiring.get("cab", "polarity"), wiring.get("cab", "bridge")
        if polarity:
            outputs.set(polarity[cab], side == WEST)
        if bridge:
            outputs.set(bridge[2 * cab], side == EAST)
            outputs.set(bridge[2 * cab + 1], side == WEST)

    def _limit(self, cab: int, limit: int) -> None:
        """Each relay is closed at its own limit and above, so a step never passes through off."""
        for step in range(3):
            self._io.outputs.set(self._limits[3 * cab + step], limit > step)
