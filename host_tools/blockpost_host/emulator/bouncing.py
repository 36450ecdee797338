"""Mechanical contacts, which rebound before they settle."""

from collections.abc import Callable
from functools import partial

from blockpost_host.emulator.clock import Clock

# Each rebound's start and end, in ms. The first is as long as a microswitch's.
_REBOUNDS = ((5, 10), (11, 12))


class Contact:
    def __init__(self, clock: Clock, drive: Callable[[float], None]) -> None:
        self._clock = clock
        self._drive = drive
        self._level: float | None = None
        self._moves = 0

    def move(self, level: float) -> None:
        was, self._level = self._level, level
        self._drive(level)
        if was is not None and was != level:
            self._moves += 1
            for away_ms, back_ms in _REBOUNDS:
                self._clock.after(away_ms, partial(self._rebound, self._moves, was))
                self._clock.after(back_ms, partial(self._rebound, self._moves, level))

    def unplug(self) -> None:
        self._moves += 1

    def _rebound(self, move: int, level: float) -> None:
        if move == self._moves:
            self._drive(level)
