"""Reads lines, runs commands a little at a time, and ends each reply with ok or an error.

A command is a function `(console, words)`. It may be a generator, which yields a line of its
reply, None to let the scan run, or a number of milliseconds to wait. Lines that are not part of
a reply start with `* `.
"""

import sys

from blockpost import heap
from blockpost.compat import const, load
from blockpost.console.editor import Editor
from blockpost.console.output import Output
from blockpost.errors import Mistake, Refused
from blockpost.layout.names import brief, fold, hint
from blockpost.layout.stages import KINDS
from blockpost.layout.text import split_line
from blockpost.logic.timers import CLOCK_MASK, NEVER_MS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from blockpost.controller import Controller
    from blockpost.layout.source import Source
    from blockpost.logic.railroad import Railroad

    Reply = Iterator[str | int | None]

_CTRL_C = const(3)
_LF = const(10)
_CR = const(13)

# Each command is the function of its name in this module of `blockpost.console`.
COMMANDS = (
    ("running", ("start", "take", "release", "park", "direction", "stop", "resume", "reset")),
    ("running", ("advance", "uncouple", "whole", "switching", "throw", "echo")),
    ("show", ("show",)),
    ("why", ("why",)),
    ("watch", ("watch", "log")),
    ("editing", ("remove",)),
    ("applying", ("check", "apply")),
    ("keeping", ("discard", "save", "config")),
    ("routes", ("press", "pull", "route", "button", "unlock")),
    ("switches", ("restore", "confirm", "isolate")),
    ("remote", ("train", "throttle", "forestall")),
    ("commission", ("commission",)),
    ("unbiased", ("vacant",)),
    ("maintenance", ("maintenance",)),
    ("report", ("report",)),
    ("manual", ("help",)),
)
# Where memory is short, these are in it only for as long as their command lasts.
_BORROWED = ("editing", "applying", "keeping", "maintenance", "manual")
_ROOMY_BYTES = const(60_000)
_WHY_BYTES = const(27_000)
_IMPORTING_BYTES = const(8192)  # between collections
_EDITOR_BYTES = const(40_000)
_PARSER = ("layout.values", "layout.statement", "layout.draft")
_WHILE_COMMISSIONING = ("commission", "stop", "help", "echo", "log", "config", "maintenance")


def _why(kind: str) -> "Callable[[Console, int], Reply]":
    """`why` is large, and a layout that fills the memory does without it until it is asked."""
    return lambda console, index: getattr(load("console.why"), "why_" + kind)(console, index)


def arguments(words: "list[str]", least: int, most: int, usage: str) -> None:
    if not least <= len(words) <= most:
        raise Mistake("write: " + usage)


class Console:
    def __init__(self, controller: "Controller") -> None:
        self.controller = controller
        self.output = Output(controller.platform.port)
        self.editor = Editor(self.output)
        self.draft: Source | None = None
        self.watcher: Any = None  # while `watch` is on
        self.remote: Any = None  # once `train`, `throttle` or `forestall` has been used
        self._read = controller.platform.port.read
        self.ahead = -1  # the next byte typed
        self.reply: Reply | None = None
        self._wait_from = self._wait_ms = 0

    def attach(self, railroad: "Railroad") -> None:
        """The `install` of each of its extensions adds to these."""
        self.railroad = railroad
        if self.ahead == _CTRL_C:  # typed while there was no railroad to stop
            railroad.orders.stop()
        self.describers: dict[str, list[Callable[[Railroad, int], list[tuple[str, str]]]]] = {}
        self.whys: dict[str, Callable[[Console, int], Reply]] = {
            kind: _why(kind) for kind in ("cab", "signal", "turnout")
        }
        self.reasons: dict[int, Callable[[Railroad, int, int], str]] = {}
        for name in ["show"] + railroad.extensions():
            load("console." + name).install(self)

    def draft_lines(self) -> "Source":
        """The live layout, if there is no draft."""
        return self.draft or self.controller.storage.source(self.controller.live)

    def spare_record(self) -> str:
        return "draft-b" if self.controller.live == "draft-a" else "draft-a"

    def store_draft(self) -> str:
        """Move its changes to flash, and return its record. No train may be moving."""
        draft, storage = self.draft_lines(), self.controller.storage
        if draft.changes:
            record = self.spare_record()
            self.controller.platform.expect_stall()
            storage.write(record, draft)
            storage.files.discard(record + ".old")  # another draft is no stand-in
            self.draft = storage.source(record)
            self.draft.waiting = draft.waiting
        return self.draft_lines().record

    def announce(self, text: str) -> None:
        self.railroad.events.note(text)
        self.editor.interject("* " + text)

    def typed_ahead(self) -> bool:
        """Is another command waiting for the present reply to end?"""
        return self.ahead >= 0

    def step(self) -> bool:
        """Do one small thing; False if there was nothing to do."""
        output = self.output
        if self.ahead < 0:
            self.ahead = self._read()
            if self.ahead == _LF and self.editor.previous == _CR:
                self.editor.previous, self.ahead = _LF, -1
                return True
            if self.ahead == _CTRL_C and not self.controller.suspended:
                # At once, however long the reply; and again after it, in case that was `resume`.
                self.railroad.orders.stop()
                return True
        if output.queued:
            if output.step(self.controller.now):
                return True
            if output.must_wait(self.controller.now):
                return False
        if self.reply:
            return self._continue(self.reply)
        byte, self.ahead = self.ahead, -1
        if byte < 0:
            return bool(self.watcher) and not output.queued and self.watcher.step()
        if byte == _CTRL_C:
            self.editor.cancel()
            self.railroad.orders.stop()
            self.announce("stopped by Ctrl-C; type resume to go on")
        elif self.editor.feed(byte):
            self.reply = self._execute()
        return True

    def _waiting_ms(self) -> int:
        return max(0, self._wait_ms - ((self.controller.now - self._wait_from) & CLOCK_MASK))

    def idle_ms(self) -> int:
        if self.output.must_wait(self.controller.now):
            return 50
        return self._waiting_ms() if self.reply else NEVER_MS

    def _continue(self, reply: "Reply") -> bool:
        if self._wait_ms and self._waiting_ms():
            return False
        self._wait_ms = 0
        try:
            item = next(reply)
        except StopIteration:
            item, self.reply = "ok", None
        except (Mistake, Refused) as error:
            item, self.reply = f"error: {error}", None
        except MemoryError:
            if self.controller.suspended:
                raise  # there is no railroad to go on with, so the board restarts
            item, self.reply = "error: not enough memory; edit on a computer, and flash", None
        if isinstance(item, int):
            self._wait_from, self._wait_ms = self.controller.now, item
        elif item is not None:
            self.output.line(item)
        return True

    def _execute(self) -> "Reply":
        line = self.editor.take()
        yield None
        words, pairs, _ = split_line(line)
        yield None
        if not words and not pairs:
            return
        name = fold(brief(words[0])) if words else ""
        if self.controller.stand_in and name not in _WHILE_COMMISSIONING:
            raise Refused("the wiring is being commissioned; type commission off first")
        if name in KINDS or name == "remove" or not words:
            if (self.draft and self.draft.waiting) or not heap.has_room(_EDITOR_BYTES):
                yield from self._run("keeping", "put_off", line)
            else:
                yield from self._run("editing", "edit", line)
            return
        for module, names in COMMANDS:
            if name in names:
                words = words[1:] + [key + "=" + value for key, value in pairs]
                yield from self._run(module, name, words)
                return
        known = [name for _, names in COMMANDS for name in names] + list(KINDS)
        raise Mistake(f"unknown command {brief(words[0])}{hint(name, known) or '; type help'}")

    def _run(self, module: str, name: str, given: object) -> "Reply":
        short = "blockpost.console." + module not in sys.modules and not heap.has_room(_ROOMY_BYTES)
        # The panel asks `why` all evening, so that stays if it can.
        borrowed = module in _BORROWED or (
            short and module == "why" and not heap.has_room(_WHY_BYTES)
        )
        with heap.Loan(short and borrowed):
            try:
                if short:
                    heap.tidy(_IMPORTING_BYTES)
                for part in _PARSER if module == "editing" else ():
                    load(part)  # one at a time, so that the scan runs in between
                    yield None
                command = getattr(load("console." + module), name)
            finally:
                if short:
                    heap.tidy()
            yield None
            yield from command(self, given) or ()
