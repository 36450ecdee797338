"""Knobs and the converters that read them, neither of which is exact."""

import random

_FULL = 65535
_OFFSET = 420  # a grounded input of a real Pico reads 180 to 470
_NOISE = 48
_DIAL = (2048, 61440)  # the reading at which the speeds begin, and how far they reach


class Converter:
    """It never reaches either end of its scale, and no two readings need agree."""

    def __init__(self) -> None:
        self.noise = _NOISE  # each way, of 65,535
        self._chance = random.Random(0).random

    def read(self, level: float, bits: int) -> int:
        reading = _OFFSET + level * (_FULL - 2 * _OFFSET) + self.noise * (2 * self._chance() - 1)
        return round(min(max(reading / _FULL, 0), 1) * ((1 << bits) - 1))


def knob_level(share: float) -> float:
    """A hand turns it until the speed is this share of the top, or else against an end stop."""
    if not 0 < share < 1:
        return float(share > 0)
    return (_DIAL[0] + share * _DIAL[1] - _OFFSET) / (_FULL - 2 * _OFFSET)
