"""C/MRI frames (NMRA LCS-9.10.1) on a UART, for a host and for a node.

A frame is FF FF 02, 65 + address, a type, the data, 03. A 10 goes before data 02, 03 and 10.
"""

from blockpost.compat import const, ints, micropython, ptr8, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.io.scan import Io

FIRST_ADDRESS = const(65)
INITIALISE = const(73)
POLL = const(80)
REPLY = const(82)
TRANSMIT = const(84)
FRAMING = const(6)  # bytes around the data
TURNAROUND_MS = const(2)  # for the other end to switch its line driver off

_SYNC = const(0xFF)
_START = const(2)
_END = const(3)
_ESCAPE = const(16)
_LONGEST = const(258)  # address, type and data
_BETWEEN = const(999)  # as a length: between frames. Viper reads no negative number back
_CHUNK = const(64)
_GLITCHES = const(2)  # stray bytes that line drivers may make as they switch
_MOST_HEARD = const(9999)
# Places in the receiver's state.
_NEXT = const(0)
_COUNT = const(1)
_LENGTH = const(2)
_SYNCS = const(3)
_ESCAPED = const(4)


@micropython.viper
def _pack(frame: ptr8, end: int, address: int, kind: int, data: ptr8, first: int, size: int) -> int:
    frame[end] = _SYNC
    frame[end + 1] = _SYNC
    frame[end + 2] = _START
    frame[end + 3] = FIRST_ADDRESS + address
    frame[end + 4] = kind
    end += 5
    last = first + size
    while first < last:
        byte = data[first]
        if byte == _START or byte == _END or byte == _ESCAPE:
            frame[end] = _ESCAPE
            end += 1
        frame[end] = byte
        end += 1
        first += 1
    frame[end] = _END
    return end + 1


@micropython.viper
def _unpack(chunk: ptr8, frame: ptr8, state: ptr32) -> int:
    """Returns the length of the next whole frame, or 0 once the chunk is used up.

    One FF will do between frames, as a line driver that is switching on may spoil the first.
    Within a frame a bare 02 is data, since some nodes do not escape it, unless it follows FF FF.
    """
    while state[_NEXT] < state[_COUNT]:
        byte = chunk[state[_NEXT]]
        state[_NEXT] += 1
        length = state[_LENGTH]
        syncs = state[_SYNCS]
        escaped = state[_ESCAPED]
        state[_SYNCS] = (syncs << 1 | 1) & 3 if byte == _SYNC else 0
        state[_ESCAPED] = 0
        if byte == _START and (syncs == 3 or (syncs == 1 and length == _BETWEEN)):
            state[_LENGTH] = 0
        elif length == _BETWEEN:
            pass
        elif byte == _END and not escaped:
            state[_LENGTH] = _BETWEEN
            if length >= 2:
                return length
        elif byte == _ESCAPE and not escaped:
            state[_ESCAPED] = 1
        elif length == _LONGEST:
            state[_LENGTH] = _BETWEEN
        else:
            frame[length] = byte
            state[_LENGTH] = length + 1
    return 0


@micropython.viper
def agree(frame: ptr8, last: ptr8, believed: ptr8, first: int, size: int) -> object:
    """There is no checksum, so a bit is believed only when two frames in a row have it."""
    place = 0
    while place < size:
        byte = frame[2 + place]
        doubtful = byte ^ last[place]
        last[place] = byte
        believed[first + place] = byte ^ ((byte ^ believed[first + place]) & doubtful)
        place += 1
    return None


class Line:
    """Only `finish` waits. `most` is the most data that one `send` will carry."""

    def __init__(self, io: "Io", bus: "dict[str, Any]", most: int) -> None:
        pin = io.machine.Pin
        self._enable: Any = None if bus["enable"] is None else pin(bus["enable"], pin.OUT, value=0)
        # Only a line whose driver is always on is sure to have four wires.
        self.turnaround_ms = TURNAROUND_MS if self._enable or bus["device"] else 0
        self.frame = bytearray(_LONGEST)  # the last received: 65 + address, type, data
        self.sending = False
        self._out = bytearray(2 * (most + FRAMING))
        self._end = self._sent = self._heard = 0
        self._chunk = bytearray(_CHUNK)
        self._state = ints(5, 0, "i")
        self._state[_LENGTH] = _BETWEEN
        self._byte_us: int = 1_000_000 * (9 + bus["stop_bits"]) // bus["baud"] + 1
        if bus["device"]:
            where = {"device": bus["device"]}
        else:  # a transceiver lets go of RX while it sends
            where = {"tx": pin(bus["tx"]), "rx": pin(bus["rx"], pin.IN, pin.PULL_UP)}
        self._uart: Any = io.machine.UART(
            bus["unit"], bus["baud"], stop=bus["stop_bits"], rxbuf=1024, txbuf=1100, **where
        )

    def wire_ms(self, count: int) -> int:
        return count * self._byte_us // 1000 + 1

    def add(self, address: int, kind: int, data: bytearray, first: int, size: int) -> None:
        self._end = _pack(self._out, self._end, address, kind, data, first, size)

    def send(self) -> int:
        """Start sending the frames added; returns how many milliseconds that takes."""
        self._sent = count = self._end
        self._end = self._heard = 0
        if self._enable:
            self._enable(1)
        self._uart.write(self._out, count)
        self.sending = True
        return self.wire_ms(count)

    def tend(self) -> None:
        """While `sending`: give up the line once the last bit has gone."""
        if self._uart.txdone():
            self._release()

    def finish(self) -> None:
        self._uart.flush()
        self._release()

    def _release(self) -> None:
        self.sending = False
        if self._enable:
            self._enable(0)

    def receive(self) -> int:
        """The length of the data of a frame that is now in `frame`, or -1."""
        state = self._state
        if state[_NEXT] == state[_COUNT]:
            count = self._uart.any()
            if not count:
                return -1
            # Asking for more than has come would wait.
            state[_COUNT] = self._uart.readinto(self._chunk, min(count, _CHUNK)) or 0
            state[_NEXT] = 0
            self._heard = min(self._heard + state[_COUNT], _MOST_HEARD)
        return max(-1, _unpack(self._chunk, self.frame, state) - 2)

    def unread(self) -> bool:
        return self._state[_NEXT] < self._state[_COUNT] or bool(self._uart.any())

    def in_frame(self) -> bool:
        """Has another frame begun? A stray byte does not count."""
        return self._state[_LENGTH] != _BETWEEN or self._state[_SYNCS] == 3

    def heard_something(self) -> bool:
        """Since the last `send`, and other than its echo."""
        return min(self._heard, abs(self._heard - self._sent)) > _GLITCHES
