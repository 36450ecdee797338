"""Gathers typed bytes into a line, with echo and backspace."""

from blockpost.compat import const
from blockpost.errors import Mistake
from blockpost.layout.limits import MAX_LINE_BYTES

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.output import Output

_BACKSPACE = const(8)
_TAB = const(9)
_LF = const(10)
_CR = const(13)
_CTRL_U = const(21)
_ESCAPE = const(27)
_DELETE = const(127)
_USUAL_BYTES = const(128)


class Editor:
    def __init__(self, output: "Output") -> None:
        self.echo = True
        self._output = output
        self._buffer = bytearray(_USUAL_BYTES)
        self._length = 0
        self._fault = ""  # why some of the line was lost
        self.previous = 0  # the last byte fed; the console drops a line feed that follows a return
        self._escape = 0  # 1 after ESC, 2 inside a longer sequence such as an arrow key

    def _show(self, data: bytes) -> None:
        if self.echo and data:
            self._output.write(data)

    def cancel(self) -> None:
        self._length = self._escape = 0
        self._fault = ""
        self._show(b"\r\n")

    def interject(self, text: str) -> None:
        """Print a line without garbling what is half typed."""
        if self._length:
            self._show(b"\r\n")
        self._output.line(text)
        self._show(bytes(self._buffer[: self._length]))

    def feed(self, byte: int) -> bool:
        """True when a line is ready to `take`."""
        self.previous = byte
        if byte in (_CR, _LF):
            return True
        if self._escape:
            opens = self._escape == 1 and byte in (0x5B, 0x4F)
            self._escape = 2 if opens or (self._escape == 2 and 0x20 <= byte < 0x40) else 0
        elif byte == _ESCAPE:
            self._escape = 1
        elif byte == _CTRL_U:
            self.cancel()
        elif byte in (_BACKSPACE, _DELETE):
            self._erase()
        elif (byte >= 0x20 or byte == _TAB) and self._has_room():
            self._buffer[self._length] = byte
            self._length += 1
            self._show(bytes((byte,)))
        return False

    def _has_room(self) -> bool:
        if self._length == MAX_LINE_BYTES:
            self._fault = f"the limit of {MAX_LINE_BYTES} bytes"
        elif self._length == len(self._buffer):
            try:
                self._buffer.extend(bytes(_USUAL_BYTES))
            except MemoryError:
                self._fault = "there is memory for"
        return self._length < min(len(self._buffer), MAX_LINE_BYTES)

    def _erase(self) -> None:
        if self._length:
            self._length -= 1
            while self._length and self._buffer[self._length] & 0xC0 == 0x80:
                self._length -= 1  # the rest of a letter of several bytes
            self._show(b"\b \b")

    def take(self) -> str:
        data, fault = bytes(self._buffer[: self._length]), self._fault
        self.cancel()
        if fault:
            raise Mistake(f"the line is longer than {fault}; split it")
        try:
            return data.decode()
        except UnicodeError:
            raise Mistake("the line is not UTF-8 text; check the terminal's settings") from None
