"""A bought C/MRI node. It shares no code with the firmware, so that each checks the other."""

import math
import re
from collections import defaultdict

from blockpost.layout.wiring import Wiring
from blockpost_host.emulator.chips.model import ChipModel

_FRAME = re.compile(rb"\xff\xff\x02(.)(.)((?:\x10.|[^\x02\x03\x10])*)\x03", re.DOTALL)
_LONGEST_FRAME = 6 + 2 * 256


def frame(address: int, kind: bytes, data: bytes = b"") -> bytes:
    escaped = re.sub(rb"[\x02\x03\x10]", lambda match: b"\x10" + match[0], data)
    return b"\xff\xff\x02" + bytes([65 + address]) + kind + escaped + b"\x03"


def frames(stream: bytes) -> list[tuple[int, bytes, bytes]]:
    """The address, type and data of each."""
    return [
        (address[0] - 65, kind, re.sub(rb"(?s)\x10(.)", rb"\1", data))
        for address, kind, data in _FRAME.findall(stream)
    ]


def lag_ms(wiring: Wiring) -> int:
    """How long a host may need to believe all its nodes' inputs, even from power-up."""
    round_ms: defaultdict[int, float] = defaultdict(float)
    for settings in (chip.settings for chip in wiring.chips if "definition" in chip.settings):
        bus = wiring.buses[settings["bus"]]
        data = settings["input_bytes"] + settings["output_bytes"]
        count = 18 + max(2 * data, data + len(settings["definition"]))  # every byte escaped
        round_ms[settings["bus"]] += count * 1000 * (9 + bus["stop_bits"]) / bus["baud"] + 4
    return math.ceil(4 * max(round_ms.values(), default=0))


class CmriModel(ChipModel):
    """It keeps its outputs for as long as it has power, and does nothing until initialised.

    With `initialise=no` it is an Arduino, which is ready from power-up.
    """

    def attach(self) -> None:
        self._input_bytes: int = self.chip.settings["input_bytes"]
        self._inputs = self._outputs = 0
        self._unfinished = b""
        self._initialised = not self.chip.settings["initialise"]
        self.board.uarts[self.unit].devices.append(self.hear)

    def power_cut(self) -> None:
        self._initialised = not self.chip.settings["initialise"]
        self._latch(0)

    def drive(self, pin: int, level: float) -> None:
        self._inputs = self._inputs & ~(1 << pin) | bool(level) << pin

    def hear(self, stream: bytes) -> None:
        """A frame may come in pieces: the emulated RP2040 sends a byte at a time."""
        settings, stream = self.chip.settings, self._unfinished + stream
        end = max((match.end() for match in _FRAME.finditer(stream)), default=0)
        self._unfinished = stream[end:][-_LONGEST_FRAME:]
        for address, kind, data in frames(stream):
            if self.dead or address != settings["address"]:
                continue
            if kind == b"I":
                self.power_cut()
                self._initialised = True
            elif self._initialised and kind == b"T" and len(data) == settings["output_bytes"]:
                self._latch(int.from_bytes(data, "little"))
            elif self._initialised and kind == b"P":
                inputs = self._inputs.to_bytes(self._input_bytes, "little")
                self.board.uarts[self.unit].feed(frame(address, b"R", inputs))

    def _latch(self, outputs: int) -> None:
        changed, self._outputs = outputs ^ self._outputs, outputs
        while changed:
            bit = changed.bit_length() - 1
            changed ^= 1 << bit
            self.output(8 * self._input_bytes + bit, outputs >> bit & 1)
