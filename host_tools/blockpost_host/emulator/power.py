"""Track power as it physically is: each cab's supply, and the relay contacts of each block."""

from collections.abc import Callable
from itertools import pairwise

from blockpost_host.emulator.clock import Clock

# A relay drops more slowly than it picks up, which is why a dead time is needed.
OPERATE_MS = 5
RELEASE_MS = 15


class Relay:
    def __init__(self, clock: Clock, moved: Callable[[bool], None]) -> None:
        self.closed = False
        self._clock = clock
        self._moved = moved
        self._changes = 0

    def coil(self, on: float) -> None:
        self._changes += 1
        change = self._changes

        def settle() -> None:
            if change == self._changes and self.closed != bool(on):
                self.closed = bool(on)
                self._moved(self.closed)

        self._clock.after(OPERATE_MS if on else RELEASE_MS, settle)


class Supply:
    """One cab's output. Locomotives are taken to answer as the cab's `curve=` says they do.

    Below its first point is their dead zone, where they stand.
    """

    def __init__(self, curve: tuple[tuple[int, int], ...]) -> None:
        self._curve = curve
        self.mph = 0.0  # the speed that its voltage gives
        self.sign = 1  # +1 drives east, -1 west, 0 if the bridge is off

    def set_duty(self, duty: float) -> None:
        thousandths = duty * 1000
        self.mph = self._curve[-1][0]
        for (low, low_duty), (high, high_duty) in pairwise(self._curve):
            if thousandths <= high_duty:
                self.mph = low + (high - low) * (thousandths - low_duty) / (high_duty - low_duty)
                break
        self.mph = max(self.mph, 0.0)


class Feed:
    """One block's contacts."""

    def __init__(self) -> None:
        self.cabs: set[int] = set()
        self.reversed = False
