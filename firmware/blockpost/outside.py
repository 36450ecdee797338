"""Chips on I2C keep their outputs when the Pico resets, and a boot takes seconds.

So flash holds the messages that put them at rest, and each boot sends those before all else.
Only a layout that has such outputs loads this module. C/MRI nodes never carry a cab's power.
"""

import json

from blockpost.io.buses.i2c import I2cBus
from blockpost.marks import OUTSIDE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.platform import Platform

    Record = list[list[Any]]  # of [a bus's settings, a chip's address, its messages]


def _read(platform: "Platform") -> "Record":
    try:
        with platform.files.open(OUTSIDE, "rb") as file:
            return list(json.load(file))
    except (OSError, ValueError):
        return []


def keep(platform: "Platform", record: "Record") -> None:
    """Call this before any output can come on."""
    if record != _read(platform):
        with platform.files.open(OUTSIDE, "wb") as file:  # flash changes only as it is closed
            file.write(json.dumps(record).encode())


def make_safe(platform: "Platform") -> None:
    for settings, address, messages in _read(platform):
        bus = I2cBus(platform, settings)  # this frees a bus that the reset has hung
        try:
            for message in messages:
                bus.i2c.writeto(address, bytes(message))
        except OSError:
            pass  # the scan will find it failed
