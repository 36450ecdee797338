"""The computer's end of the emulated chip's USB serial port."""

from typing import Any

from rp2040py.usb.cdc import USBCDC

_SOF_RD, _SIE_STATUS, _INTE = 0x48, 0x50, 0x90  # registers
_SUSPENDED, _RESUMED = 1 << 4, 1 << 11  # in SIE_STATUS
_SUSPEND, _SOF = 1 << 14, 1 << 17  # interrupts
_BUFFER_AVAILABLE = 0x400
_FRAME_NS = 1e6
# To enumerate, the chip borrows GP15 for 2 ms and then puts it back as it was (erratum RP2040-E5).
# A boot that was hurried past that would have its GP15 undone.
_SETTLE_NS = 3e6
_LINGER_NS = 100e3  # by then the chip has heard that a packet went, and will offer its next


class Usb:
    def __init__(self, mcu: Any) -> None:
        self.received = bytearray()
        self.unsent = bytearray()
        self._clock = mcu.clock
        self._last_packet_ns = 0.0  # either way
        self.connected = False
        self._in_flight = self._enumerated = False
        self._settled = mcu.clock.create_alarm(self._connect)
        self._controller = controller = mcu.usb_ctrl
        self._cdc: Any = USBCDC(controller)
        self._cdc.on_serial_data = self._take
        self._reading = True
        self._last_frame: int | None = None  # while the port is suspended
        self._room = 0  # in the packet that the chip waits for
        self._held: tuple[int, int] | None = None  # a packet that the computer has not taken
        self._collector = mcu.clock.create_alarm(self._collect)
        self._frame = mcu.clock.create_alarm(self._start_frame)
        self._stock_read, controller.on_endpoint_read = controller.on_endpoint_read, self._asked
        self._stock_offer, controller.dpram_updated = controller.dpram_updated, self._offered
        self._stock_get, controller.read_uint32 = controller.read_uint32, self._get
        self._stock_set, controller.write_uint32 = controller.write_uint32, self._set

    def _connect(self) -> None:
        self.connected = True

    def is_quiet_since(self, nanos: float) -> bool:
        busy = self._in_flight or (self._held and self._reading and self._last_frame is None)
        return not busy and self._last_packet_ns + _LINGER_NS < nanos

    def _take(self, data: bytes | bytearray) -> None:
        self.received += data
        self._last_packet_ns = self._clock.nanos

    def write(self, data: bytes) -> None:
        self.unsent += data
        if self._room and self.unsent and self._last_frame is None:
            packet = bytes(self.unsent[: self._room])
            del self.unsent[: self._room]
            self._room = 0
            self._in_flight = True
            self._controller.endpoint_read_done(self._cdc._out_endpoint, packet)

    def read(self) -> bytes:
        data = bytes(self.received)
        self.received.clear()
        return data

    def set_reading(self, reading: bool) -> None:
        """False leaves the port open but unread."""
        was_reading, self._reading = self._reading, reading
        if not was_reading:
            self._collect()

    def suspend(self) -> None:
        """The computer sleeps, or the cable is pulled: a Pico cannot tell which. DTR stays set."""
        self._last_frame = self._frame_number()
        self._controller._int_raw |= _SUSPEND
        self._controller.check_interrupts()

    def resume(self) -> None:
        self._last_frame = None
        self._controller._sie_status |= _RESUMED
        self._controller._sie_status_updated()
        self._collect()
        self.write(b"")

    def _frame_number(self) -> int:
        running = int(self._clock.nanos // _FRAME_NS) & 0x7FF
        return running if self._last_frame is None else self._last_frame

    def _collect(self) -> None:
        if self._reading and self._held and self._last_frame is None:
            held, self._held = self._held, None
            self._stock_offer(*held)
            self._last_packet_ns = self._clock.nanos

    def reset(self) -> None:
        self._room, self._held, self._in_flight = 0, None, False
        self.connected = self._enumerated = False
        self._settled.cancel()
        self.unsent.clear()

    def _asked(self, endpoint: int, size: int) -> None:
        """rp2040py would answer with an empty packet every 10 us, and keep the core awake."""
        if endpoint == self._cdc._out_endpoint:
            if not self._enumerated:
                self._enumerated = True
                self._settled.schedule(_SETTLE_NS)
            self._room = size
            self._in_flight = False  # the chip has taken the last packet
            self._last_packet_ns = self._clock.nanos
            self.write(b"")
        else:
            self._stock_read(endpoint, size)

    def _offered(self, offset: int, value: int) -> None:
        endpoint = self._cdc._in_endpoint
        if endpoint > 0 and offset == 0x80 + 8 * endpoint and value & _BUFFER_AVAILABLE:
            self._held = (offset, value)
            self._collector.schedule(_FRAME_NS)  # a computer comes for it about once a frame
        else:
            self._stock_offer(offset, value)

    # rp2040py sends no start-of-frame, which is what flushes text printed before the port opened.

    def _start_frame(self) -> None:
        if self._controller._int_enable & _SOF and self._last_frame is None:
            self._controller._int_raw |= _SOF
            self._controller.check_interrupts()
            self._frame.schedule(_FRAME_NS)

    def _get(self, offset: int) -> int:
        if offset == _SOF_RD:
            self._controller._int_raw &= ~_SOF
            self._controller.check_interrupts()
            return self._frame_number()
        suspended = offset == _SIE_STATUS and self._last_frame is not None
        return int(self._stock_get(offset)) | _SUSPENDED * suspended

    def _set(self, offset: int, value: int) -> None:
        self._stock_set(offset, value)
        if offset == _INTE and value & _SOF:
            self._frame.schedule(_FRAME_NS)
