"""A turnout's point blades, and the machine that moves them."""

import math
from collections.abc import Callable

from blockpost.layout.plan import NORMAL, REVERSE
from blockpost_host.emulator.clock import Clock

_SLACK = 0.02  # this much of the stroke at each end still counts as closed
_MID_STROKE = 0.45  # and this much to a stall motor's own contacts
_OBSTRUCTION = 0.5
_TRAVEL = 0.95  # of the time that `throw=` allows


class Points:
    """`stroke` runs from 0 (normal) to 1 (reverse)."""

    def __init__(self, clock: Clock, throw_ms: int, changed: Callable[[], None]) -> None:
        self.changed = changed
        self.contacts_open = False  # a broken feedback wire
        self.missed = False  # its solenoid's last pulse did not take it over, unnoticed
        self._contact_slack = _SLACK
        self._sprung = False
        self._clock = clock
        self._travel_ms = _TRAVEL * throw_ms
        self._stroke = 0.0
        self._since = 0
        self._goal: float | None = None  # where the machine is pushing
        self._range = (0.0, 1.0)
        self._rest = 0.0  # where it will come to rest
        self._came_from = NORMAL

    @property
    def stroke(self) -> float:
        reach = (self._clock.now - self._since) / self._travel_ms
        if reach >= 1:
            return self._rest
        return min(max(self._rest, self._stroke - reach), self._stroke + reach)

    @property
    def moving(self) -> bool:
        return self.stroke != self._rest

    @property
    def position(self) -> int | None:
        """None while the blades lie between."""
        return self._end_within(_SLACK)

    @property
    def contact(self) -> int | None:
        """The one that is closed."""
        return None if self.contacts_open else self._end_within(self._contact_slack)

    def _end_within(self, slack: float) -> int | None:
        stroke = self.stroke
        return NORMAL if stroke <= slack else REVERSE if stroke >= 1 - slack else None

    def fit_machine(self, stall: bool, solenoid: bool) -> None:
        self._contact_slack = _MID_STROKE if stall else _SLACK
        self._sprung = solenoid

    def _replan(self, goal: float | None, reachable: tuple[float, float]) -> None:
        self._came_from = self._side()
        self._stroke, self._since = self.stroke, self._clock.now
        if self._sprung and goal is not None and not reachable[0] <= goal <= reachable[1]:
            goal = 1 - goal  # the pulse is spent, and the spring takes the blades back
            self.missed = True
        self._goal, self._range = goal, reachable
        self._rest = min(max(self._stroke if goal is None else goal, reachable[0]), reachable[1])
        low, high = sorted((self._stroke, self._rest))
        for mark in {_SLACK, 1 - _SLACK, self._contact_slack, 1 - self._contact_slack}:
            if low <= mark <= high and low != high:
                self._clock.after(
                    math.floor(abs(mark - self._stroke) * self._travel_ms) + 1, self._tell
                )
        self._tell()

    def _side(self) -> int:
        """Where the blades lie, or last lay."""
        position = self.position
        return self._came_from if position is None else position

    def _tell(self) -> None:
        self.changed()

    def push(self, goal: float | None) -> None:
        """Drive toward a stroke, or (None) cut the motor."""
        self.missed = False
        if goal != self._goal:
            self._replan(goal, self._range)

    def refit(self, throw_ms: int, changed: Callable[[], None]) -> None:
        """The same blades, under a new description of the railroad."""
        self._stroke, self._since = self.stroke, self._clock.now
        self._travel_ms = _TRAVEL * throw_ms
        self.changed = changed
        self._replan(self._goal, self._range)

    def jam(self, jammed: bool) -> None:
        """An obstruction keeps it from the other position, even in mid-throw. It can go back."""
        low, high = sorted((self.stroke, _OBSTRUCTION))
        side = (0.0, high) if self._side() == NORMAL else (low, 1.0)
        self._replan(self._goal, side if jammed else (0.0, 1.0))
