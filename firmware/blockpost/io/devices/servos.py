"""Servos: swept slowly between their end points, and given no pulse that could make them jump."""

from blockpost.compat import const, ints, once
from blockpost.layout.plan import REVERSE
from blockpost.layout.table import NONE
from blockpost.logic.turnouts import UNKNOWN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io

_FRAME_MS = const(20)
_WAKE_MS = const(250)  # between one servo's first pulse and the next one's
_STROKE = const(16_384)


class Device:
    @once
    def __init__(self, io: "Io") -> None:
        railroad = io.railroad
        self._leads = leads = io.wiring.leads["turnout", "servo"]
        self._pins = [None if lead == NONE else io.driver_of(lead) for lead in leads]
        self._table = railroad.plan.turnouts
        self._turnouts = railroad.turnouts
        self._timers = timers = railroad.timers
        self._at = ints(len(leads), NONE)  # 0 (normal) to _STROKE; NONE while it has no pulses
        self._way = bytearray(len(leads))
        self._woken = 0
        self._frame = timers.add("servo", len(leads), self._sweep)
        self._waker = timers.add("servo_start", 1, self._wake_next)
        timers.start(self._waker, _WAKE_MS)
        railroad.events.listen("turnout", "motor", self._drive)
        railroad.events.listen("turnout", "position", self._found)

    def _wake_next(self, _: int) -> None:
        """Hold each where it is known to lie. One that is not known waits to be thrown."""
        while self._woken < len(self._pins):
            turnout = self._woken
            self._woken += 1
            position = self._turnouts.position[turnout]
            if self._pins[turnout] and position <= REVERSE and self._at[turnout] == NONE:
                self._put(turnout, position * _STROKE)
                self._timers.start(self._waker, _WAKE_MS)
                return

    def _drive(self, turnout: int, way: int) -> None:
        """The sweep runs on to the end point, though the contacts may close before it."""
        if way != NONE and self._pins[turnout]:
            if self._at[turnout] == NONE:
                self._at[turnout] = self._turnouts.last[turnout] * _STROKE
            self._way[turnout] = way
            self._sweep(turnout)

    def _found(self, turnout: int, position: int) -> None:
        if position == UNKNOWN:
            self._timers.stop(self._frame + turnout)
            self._put(turnout, NONE)

    def _sweep(self, turnout: int) -> None:
        # Nine tenths of `throw`, which leaves the horn time to catch up.
        step = _STROKE * _FRAME_MS * 10 // (9 * self._table["throw"][turnout]) + 1
        at = self._at[turnout] + (step if self._way[turnout] else -step)
        self._put(turnout, min(max(at, 0), _STROKE))
        if 0 < at < _STROKE:
            self._timers.start(self._frame + turnout, _FRAME_MS)

    def _put(self, turnout: int, at: int) -> None:
        wired = self._pins[turnout]
        if wired:
            self._at[turnout] = at
            normal, reverse = self._table["normal_us"][turnout], self._table["reverse_us"][turnout]
            width_us = 0 if at == NONE else normal + (reverse - normal) * at // _STROKE
            duty = width_us * 65_535 // (_FRAME_MS * 1000)
            wired[0].set_duty(wired[1], 65_535 - duty if self._leads[turnout] & 1 else duty)
