"""The computer's side of the console: replies, and the lines that come unasked."""

import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

from blockpost.errors import Refused
from blockpost.layout.text import split_line

NOTICE = "* "
_SOFT_RESET = b"MPY: soft reboot"  # MicroPython says so in the middle of `apply`


@dataclass
class Reply:
    lines: list[str] = field(default_factory=list)
    error: str | None = None
    complete: bool = False

    def add(self, line: str) -> None:
        """Take the next line that is not a notice."""
        if line == "ok":
            self.complete = True
        elif line.startswith("error: "):
            self.complete, self.error = True, line.removeprefix("error: ")
        else:
            self.lines.append(line)

    def __str__(self) -> str:
        return "\n".join([*self.lines, "ok" if self.error is None else f"error: {self.error}"])


def read_pairs(line: str) -> dict[str, str]:
    """The key=value pairs of a line from `show`."""
    if '"' in line or "'" in line:
        return dict(split_line(line)[1])
    return dict(word.split("=", 1) for word in line.split(" ") if "=" in word)


def as_text(line: str) -> str:
    """Control characters must not reach the console as keystrokes."""
    return re.sub("[\0-\b\n-\x1f\x7f]", "\ufffd", line)


class Speaker(ABC):
    """Whatever gives commands to a console, real or emulated."""

    @abstractmethod
    def command(self, line: str) -> Reply:
        """Type one line and wait for its reply."""

    def order(self, line: str) -> list[str]:
        """As `command`, but a refusal is raised."""
        reply = self.command(line)
        if reply.error is not None:
            raise Refused(reply.error)
        return reply.lines

    def show(self, kind: str, name: str = "") -> dict[str, str]:
        return read_pairs(self.order(f"show {kind} {name}")[-1])


class LineSplitter:
    def __init__(self) -> None:
        self._partial = b""

    def feed(self, data: bytes) -> list[str]:
        *lines, self._partial = (self._partial + data).split(b"\n")
        lines = [line.rstrip(b"\r") for line in lines]
        return [line.decode(errors="replace") for line in lines if line != _SOFT_RESET]
