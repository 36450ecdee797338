"""One emulated railroad with its controller: the object that scenarios and simulations drive."""

import re
from collections import deque
from collections.abc import Callable
from types import TracebackType

from blockpost.compiler import edited
from blockpost.console.rebuilding import APPLYING, GOING_BACK
from blockpost.errors import Mistake
from blockpost.layout.plan import BY_FINGER, LEGS
from blockpost.layout.source import WAITING, Source
from blockpost.layout.table import NONE
from blockpost.layout.text import quote, split_line
from blockpost_host.emulator.board import Board
from blockpost_host.emulator.checkers import Violation
from blockpost_host.emulator.chips.cmri_model import lag_ms
from blockpost_host.emulator.clock import Clock
from blockpost_host.emulator.harness import Hands, Harness
from blockpost_host.emulator.runtimes import make_runtime
from blockpost_host.emulator.world import World
from blockpost_host.errors import Failure
from blockpost_host.files import Layout, build_layout
from blockpost_host.protocol import NOTICE, LineSplitter, Reply, Speaker, as_text, read_pairs

_REPLY_TIMEOUT_MS = 120_000
_POWER_CUT_MS = 50
_ON_SIGHT = re.compile(r"""throw\s+["']?([\w-]+)["']?\s+\S+\s+["']?onsight""", re.IGNORECASE)


def _whole_draft(printed: list[str]) -> list[str]:
    """What `config draft` has printed, with the edits made that wait for the compiler."""
    edits = [line.removeprefix(WAITING) for line in printed if line.startswith(WAITING)]
    return list(edited(Source(lambda: printed[: len(printed) - len(edits)]), edits)[0])


def _verb(line: str) -> str:
    try:
        return "".join(split_line(line)[0][:1]).lower()
    except Mistake:
        return ""


class Session(Speaker):
    """Talks to the firmware only through its console and its pins."""

    def __init__(self, layout: Layout, runtime: str = "cpython", start_ms: int = 0) -> None:
        self.clock = Clock()
        self.board = Board(self.clock)
        self.hands = Hands()
        self.layout = self._saved = layout
        self.world = World(layout.plan, self.clock)
        self.harness = Harness(self.board, self.world, self.hands)
        self.reading = True  # False leaves the serial port open but unread
        self.notices: deque[str] = deque(maxlen=1000)  # lines that came unasked, less their mark
        self.on_notice: list[Callable[[str], None]] = []
        self.runtime = make_runtime(runtime, self.board, layout.lines)
        self._start_ms = start_ms
        self._draft: list[str] | None = None
        try:
            self._boot()
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> "Session":
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def close(self) -> None:
        self.runtime.close()

    @property
    def violations(self) -> list[Violation]:
        return self.world.checkers.violations

    def _boot(self) -> None:
        self._splitter = LineSplitter()
        self._reply = Reply()
        self._typed = b""
        self._scan_at = self.scanned_at = 0
        self.runtime.boot(self._start_ms)
        self.command("echo off")

    def reboot(self, off_ms: int = _POWER_CUT_MS) -> None:
        """Cut and restore power. Flash and the physical world stay as they are."""
        self.runtime.power_off()
        self.harness.power_cut()
        end = self.clock.now + off_ms
        while self.clock.now < end:
            self.world.advance(min(end - self.clock.now, self.world.quiet_ms()))
        self._rewire(self._saved.lines)
        self._boot()

    def _rewire(self, lines: list[str]) -> None:
        """Build the railroad that the firmware is about to run."""
        if lines != self.layout.lines:
            self.layout = build_layout(lines, self.layout.source)
            self.harness.power_cut()
            old, self.world = self.world, World(self.layout.plan, self.clock)
            self.harness.retire()
            self.world.inherit(old)
            self.harness = Harness(self.board, self.world, self.hands)

    def send(self, data: bytes) -> None:
        """Type at the console without waiting for a reply."""
        self._typed += data
        for name in _ON_SIGHT.findall(data.decode(errors="replace")):
            if (turnout := self.layout.plan.turnouts.find(name)) != NONE:
                self.world.checkers.look_at(turnout)

    def _scan(self) -> None:
        typed, self._typed = self._typed, b""
        self.board.changed = False
        if not getattr(self.runtime, "talking", 0):  # a chip takes some scans to end a reply
            self.scanned_at = self.clock.now
        printed, idle_ms = self.runtime.scan(typed, self.reading)
        now = self.clock.now
        self._scan_at = now + (min(idle_ms, 1) if now < self.board.scan_until else idle_ms)
        for line in self._splitter.feed(printed) if printed else ():
            if line.startswith(NOTICE):
                self.notices.append(line[len(NOTICE) :])
                for listener in self.on_notice:
                    listener(self.notices[-1])
            elif line in (APPLYING, GOING_BACK) and self._draft is not None:
                old = self.layout.lines
                self._rewire(self._draft)
                self._draft = old  # in case the firmware goes back to it
            elif not self._reply.complete:
                self._reply.add(line)

    def _catch_up(self) -> None:
        """Scan until the firmware has nothing more to do at this instant."""
        board = self.board
        if self.clock.now < board.scan_until:
            self._scan_at = min(self._scan_at, self.clock.now + 1)
        while self._typed or board.changed or self._scan_at <= self.clock.now:
            self._scan()

    def _step(self, most_ms: int) -> None:
        self.world.advance(min(most_ms, self._scan_at - self.clock.now, self.world.quiet_ms()))
        self._catch_up()

    def advance(self, elapsed_ms: int) -> None:
        """Let time pass, jumping from each event to the next."""
        end = self.clock.now + elapsed_ms
        self._catch_up()
        while self.clock.now < end:
            self._step(end - self.clock.now)

    def command(self, line: str) -> Reply:
        """Type one line and wait for its reply. Time passes only if the firmware needs it to."""
        line = as_text(line)
        verb = _verb(line)
        draft = _whole_draft(self.command("config draft").lines) if verb == "apply" else None
        self._catch_up()
        reading, self.reading = self.reading, True
        self._draft = draft
        reply = self._reply = Reply()
        self.send(line.encode(errors="replace") + b"\n")
        deadline = self.clock.now + _REPLY_TIMEOUT_MS
        self._catch_up()
        while not reply.complete:
            if self.clock.now >= deadline:
                raise Failure(f"the firmware did not answer: {line}")
            self._step(deadline - self.clock.now)
        self.reading, self._draft = reading, None
        if verb == "save" and reply.error is None:
            self._saved = self.layout
        return reply

    def settle(self) -> None:
        """Wait for blocks to be proved clear, and for turnouts to come to rest."""
        plan = self.layout.plan
        self.advance(lag_ms(plan.wiring) + plan.options["clear_delay"] + 100)
        while any(read_pairs(line)["wanted"] != "none" for line in self.order("show turnout")):
            self.advance(500)
        table = plan.turnouts
        for turnout, points in enumerate(self.world.points):
            unseen = table["hand"][turnout] == BY_FINGER and not table["feedback"][turnout]
            if unseen and points.position is not None:  # only a person can prove it
                self.command(f"confirm {quote(table.names[turnout])} {LEGS[points.position]}")
        self.advance(200)
