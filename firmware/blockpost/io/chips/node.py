"""This board as a C/MRI node, of whichever type and size its host initialises it to be.

It is silent until initialised, and while a chip of its own has failed. Silence is all that the
protocol has for "unknown", and makes a host initialise it and send its outputs again. A timeout
turns the outputs off, and no more: JMRI may take many seconds to come round to a node.

With `confirm` its host sends outputs before every poll, and takes an answer to mean that they came.
So a poll that comes without them gets no answer, and only they hold off the timeout.
"""

from blockpost.compat import const, micropython, ptr8
from blockpost.io.cmri import FIRST_ADDRESS, INITIALISE, POLL, REPLY, TRANSMIT, Line, agree
from blockpost.io.driver import Driver
from blockpost.logic.timers import CLOCK_MASK, NEVER_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io
    from blockpost.layout import wiring

_MOST_BYTES = const(256)
_FRAMES_A_SCAN = const(4)
_PINS_A_SCAN = const(32)
_MOST_MISFITS = const(3)  # frames of outputs in a row that are the wrong length
_SETTLE_MS = const(20)  # for the inputs of a chip that works again to pass the debounce
_SMINI = const(77)
_SUSIC_24 = const(78)
_SUSIC_32 = const(88)
_CPNODE = const(67)


@micropython.viper
def _take_change(wanted: ptr8, done: ptr8, size: int) -> int:
    """Mark one changed bit as done, and return its number; or -1. Those that go off come first."""
    level = 0
    while level < 2:
        place = 0
        while place < size:
            change = (wanted[place] ^ done[place]) & (wanted[place] if level else done[place])
            if change:
                bit = 0
                while not (change >> bit) & 1:
                    bit += 1
                done[place] ^= 1 << bit
                return place * 8 + bit
            place += 1
        level += 1
    return -1


class Chip(Driver):
    def __init__(self, io: "Io", chip: "wiring.Chip") -> None:
        super().__init__(io, chip)
        self._inputs = bytearray(_MOST_BYTES)
        io.bind("node", "inputs", self._input)

    def start(self) -> None:
        io, settings = self.io, self.chip.settings
        self._line = Line(io, io.wiring.buses[settings["bus"]], _MOST_BYTES)
        self._address: int = settings["address"]
        self._timeout_ms: int = settings["timeout"]
        self._confirm: bool = settings["confirm"]
        self._leads = io.wiring.get("node", "outputs") or ()
        size = (len(self._leads) + 7) // 8
        self._last, self._wanted, self._done = bytearray(size), bytearray(size), bytearray(size)
        self._input_bytes = self._output_bytes = -1  # until it is initialised
        self._heard_at = self._asked_at = self._delay_ms = self._misfits = 0
        self._round = 0  # counts the frames that hold off the timeout
        self._served = bytearray(256)  # by address: the round in which the host last turned to it
        self._doubted_at = -1  # when a chip last stood failed, while that still matters
        self._asked = self._timing = self._has_outputs = self._chip_failed = False
        self.polled = True

    def _input(self, bit: int, on: int) -> None:
        self._inputs[bit >> 3] = self._inputs[bit >> 3] & ~(1 << (bit & 7)) | on << (bit & 7)

    def read(self, now: int) -> None:
        line = self._line
        if line.sending:
            line.tend()
        for _ in range(_FRAMES_A_SCAN):
            if not line.unread():
                break
            size = line.receive()
            if size >= 0 or line.in_frame():
                self._asked = False  # the host has moved on, and an answer would collide
            if size >= 0 and line.frame[0] == FIRST_ADDRESS + self._address:
                self._obey(line.frame, size, now)
            elif size >= 0 and not self._confirm and self._served[line.frame[0]] != self._round:
                # Each other node's turn starts the timeout afresh, but only once in a round.
                self._served[line.frame[0]], self._heard_at = self._round, now
        self._watch_chips(now)
        due = self._asked and (now - self._asked_at) & CLOCK_MASK >= self._delay_ms
        if due and not line.unread():
            self._asked = False
            if self._doubted_at < 0:
                line.add(self._address, REPLY, self._inputs, 0, self._input_bytes)
                line.send()
        if self._timing and (now - self._heard_at) & CLOCK_MASK >= self._timeout_ms:
            self._asked = self._timing = self._has_outputs = False
            for place in range(len(self._wanted)):
                self._wanted[place] = self._last[place] = 0
            self.io.railroad.events.note("the host has gone quiet, so every output is off")
        if self._wanted != self._done:
            self._set_outputs()

    def _obey(self, frame: bytearray, size: int, now: int) -> None:
        strict = self._confirm and self._output_bytes > 0
        if frame[1] == INITIALISE and size >= 4:
            self._initialise(frame, size)
        elif frame[1] == POLL and not size and self._input_bytes >= 0:
            self._asked, self._asked_at = self._has_outputs or not strict, now
            self._has_outputs = False
        elif frame[1] == TRANSMIT and size == self._output_bytes:
            self._misfits, self._has_outputs = 0, True
            size = min(size, len(self._wanted))
            agree(frame, self._last, self._wanted, 0, size)
            if not self._confirm:  # the frame seconds itself
                agree(frame, self._last, self._wanted, 0, size)
        else:
            self._misfits += frame[1] == TRANSMIT
            if self._misfits >= _MOST_MISFITS:  # noise must have got into the initialisation
                self._input_bytes = self._output_bytes = -1
                self._misfits = 0
            return
        if frame[1] == TRANSMIT or not (strict and self._timing):
            self._heard_at, self._round = now, self._round % 255 + 1
            self._timing = self._timeout_ms > 0

    def _initialise(self, frame: bytearray, size: int) -> None:
        """The data is a letter, a delay in two bytes of 10 µs, and then what the letter needs."""
        letter, inputs, outputs = frame[2], 3, 6
        if letter == _CPNODE and size >= 7:
            inputs, outputs = frame[7], frame[8]
        elif (letter == _SUSIC_24 or letter == _SUSIC_32) and size == 4 + frame[5] <= 20:
            inputs = outputs = 0
            width = 3 if letter == _SUSIC_24 else 4
            for card in range(4 * frame[5]):
                kind = frame[6 + (card >> 2)] >> 2 * (card & 3) & 3
                inputs += width * (kind == 1)
                outputs += width * (kind == 2)
        elif letter != _SMINI:
            return
        if (inputs, outputs) != (self._input_bytes, self._output_bytes):
            sizes = f"{8 * inputs} inputs and {8 * outputs} outputs"
            self.io.railroad.events.note(f"the host has initialised this node, for {sizes}")
        self._input_bytes, self._output_bytes, self._misfits = inputs, outputs, 0
        self._delay_ms = max(self._line.turnaround_ms, ((frame[3] << 8 | frame[4]) + 99) // 100)

    def _watch_chips(self, now: int) -> None:
        """A failed chip's inputs read 0, which a host would take for clear track."""
        failed = False
        for driver in self.io.drivers:
            failed = failed or driver.failed
        if failed or self._chip_failed:
            self._doubted_at = now
        elif (now - self._doubted_at) & CLOCK_MASK >= _SETTLE_MS:
            self._doubted_at = -1
        self._chip_failed = failed

    def _set_outputs(self) -> None:
        for _ in range(_PINS_A_SCAN):
            bit = _take_change(self._wanted, self._done, len(self._done))
            if bit < 0:
                return
            if bit < len(self._leads):
                self.io.outputs.set(self._leads[bit], self._done[bit >> 3] >> (bit & 7) & 1)

    def stop(self) -> None:
        self._line.finish()

    def idle_ms(self, now: int) -> int:
        if self._line.unread() or self._wanted != self._done:
            return 0
        if self._asked:
            return max(1, self._delay_ms - ((now - self._asked_at) & CLOCK_MASK))
        if self._timing:
            return max(1, self._timeout_ms - ((now - self._heard_at) & CLOCK_MASK))
        return NEVER_MS
