"""A board's console over a serial line, for any tool that talks to a real board."""

import contextlib
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from enum import Enum

from blockpost.supervisor import RESTARTED
from blockpost_host.board.ports import Address, Disconnected
from blockpost_host.errors import Failure
from blockpost_host.protocol import NOTICE, LineSplitter, Reply, Speaker, as_text

PATIENCE_S = 60.0  # of silence in a reply; `apply` is slow on a large layout
_CTRL_B, _CTRL_C, _CTRL_U = b"\x02", b"\x03", b"\x15"


class Answer(Enum):
    CONSOLE = "Blockpost's console"
    PROMPT = "MicroPython's prompt"
    NOTHING = "nothing"


class Client(Speaker):
    """Calls block, and may come from several threads. Listeners must not give commands."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.on_notice: list[Callable[[str], None]] = []  # lines that came unasked, less the mark
        self.heard: deque[str] = deque(maxlen=40)  # the last lines outside any reply
        self._line = address.open()
        self._splitter = LineSplitter()
        self._lines: deque[str] = deque()
        self._turn = threading.RLock()
        self._in_step = False  # the next `ok` belongs to the next command

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        with self._turn:
            if self._in_step:
                with contextlib.suppress(Failure):
                    self.command("echo on", patience_s=1)  # for whoever next opens a terminal
            self._in_step = False
            self._line.close()

    @contextlib.contextmanager
    def _using_line(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self._in_step = False
            raise Disconnected(f"the connection to {self.address} was lost: {error}") from None

    def _send(self, data: bytes) -> None:
        with self._using_line():
            self._line.write(data)

    def _receive(self) -> None:
        with self._using_line():
            data = self._line.read(1)
            while data and len(data) < 4096 and (waiting := self._line.in_waiting):
                data += self._line.read(waiting)
        for line in self._splitter.feed(data):
            if line.startswith(NOTICE):
                self.heard.append(line)
                if line.startswith(NOTICE + RESTARTED):
                    self._in_step = False  # its echo is on again
                for listener in self.on_notice:
                    listener(line.removeprefix(NOTICE))
            else:
                self._lines.append(line)

    def _next_line(self, deadline: float) -> str | None:
        while not self._lines and time.monotonic() < deadline:
            self._receive()
        return self._lines.popleft() if self._lines else None

    def interrupt(self) -> None:
        """Ctrl-C. It stops every train, at once, even in the middle of a command."""
        self._send(_CTRL_C)

    def probe(self, wait_s: float) -> Answer:
        """Find out what is listening, without disturbing a railroad that runs.

        Both refuse the line sent, each in its own way. The console quotes its random word, which
        tells this answer from whatever an earlier program left unread.
        """
        word = "x" + secrets.token_hex(3)
        with self._turn:
            self._in_step = False
            # The console ignores Ctrl-B, which leaves the raw prompt. Ctrl-U drops half a line.
            self._send(_CTRL_B + _CTRL_U + f"echo {word}\r".encode())
            deadline, echoed = time.monotonic() + wait_s, False
            while (line := self._next_line(deadline)) is not None:
                if line.startswith("error: ") and word in line:
                    self._in_step = True
                    self.order("echo off")
                    return Answer.CONSOLE
                if echoed and line.startswith("SyntaxError"):
                    return Answer.PROMPT
                if line.endswith(word):
                    echoed = True
                elif not echoed:
                    self.heard.append(line)
        return Answer.NOTHING

    def attach(self, wait_s: float = 15) -> "Client":
        """Fails, and closes the port, unless Blockpost is running."""
        answer = self.probe(wait_s)
        if answer is not Answer.CONSOLE:
            self.close()
            raise Failure(
                f"Blockpost is not running at {self.address}: {answer.value} answers. "
                "Unplug the board and plug it in again, or run blockpost flash"
            )
        return self

    def command(self, line: str, patience_s: float = PATIENCE_S) -> Reply:
        line = as_text(line)
        with self._turn:
            if not self._in_step and self.probe(patience_s) is not Answer.CONSOLE:
                raise Failure(f"Blockpost no longer answers at {self.address}")
            self._lines.clear()
            self._in_step = False
            self._send(line.encode(errors="replace") + b"\r")
            reply = Reply()
            while not reply.complete:
                received = self._next_line(time.monotonic() + patience_s)
                if received is None or received.startswith("Traceback (most recent"):
                    raise Failure(f"the board did not answer: {line}")
                reply.add(received)
            self._in_step = line.lower().split() != ["echo", "on"]
            return reply

    def poll(self) -> None:
        """Between commands, call this over and over to hear notices. It waits up to 50 ms."""
        with self._turn:
            self._receive()
            self.heard += self._lines
            self._lines.clear()


def connect(port: str | None = None) -> Client:
    """The console of a running board."""
    return Client(Address(port)).attach()
