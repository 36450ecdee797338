"""A copy of the controller's state, kept by following `watch` and asking as little as will do."""

import asyncio
import re
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from blockpost.supervisor import RESTARTED
from blockpost_host.errors import Failure
from blockpost_host.panel.drawing import describe_layout
from blockpost_host.panel.link import RECONNECTED, Link
from blockpost_host.protocol import read_pairs

EVENT = re.compile(r"(system|\w+ [^\s=]+)((?: [\w-]+=\S+)+)")
_KINDS = ("system", "cab", "block", "turnout", "signal", "lock")
_NEW_LAYOUT = ("a new layout is live", RECONNECTED, RESTARTED)
_MISSED = re.compile(r"missed \d+ events|\(an old note")
_DROPPED = re.compile(r"dropped \d+ bytes")
_POLL_S = 0.125  # one line is asked for in this time, whatever the size of the railroad
_RETRY_S = 0.5
_STALE_S = 2.5
# Events after which `show` has more to say of the same object.
_ASK_AFTER = {"block": ("cab",), "cab": ("front", "direction"), "signal": ("button",)}

Pairs = dict[str, str]


class Mirror:
    def __init__(self, link: Link) -> None:
        self.layout: dict[str, Any] | None = None
        self.state: dict[str, Pairs] = {}  # by label, such as "cab 1" or "system"
        self.parked: list[Pairs] = []  # the remembered trains, each with its `front`
        self.notes: deque[str] = deque(maxlen=30)
        self.on_change: Callable[[str | None], None] = lambda label: None  # None: not an object
        self._link = link
        self._config: list[str] | None = None
        self._trouble = "reading the railroad"
        self._heard_at = time.monotonic()
        self._notices: deque[str] = deque()
        self._wake = asyncio.Event()
        self._doubted: dict[str, None] = {}  # what to `show`, in order
        self._polls: deque[str] = deque()
        self._sweep: deque[str] = deque()
        self._poll_at = 0.0
        self._unsure = True  # of everything, even the layout
        link.on_notice.append(self._hear)

    @property
    def trouble(self) -> str:
        """Why the copy may be out of date; empty if it is live."""
        silent = time.monotonic() - self._heard_at > _STALE_S
        return self._trouble or ("the controller does not answer" if silent else "")

    def _doubt(self, label: str) -> None:
        if label in self.state:
            self._doubted[label] = None

    def _hear(self, notice: str) -> None:
        # Notices wait for the reply in hand, so that an older `show` never overwrites one.
        self._notices.append(notice)
        self._wake.set()

    async def follow(self) -> None:
        while True:
            try:
                await self._step()
            except Failure as failure:
                self._unsure = True
                self._notices.clear()
                self._set_trouble(str(failure))
                await asyncio.sleep(_RETRY_S)

    def _set_trouble(self, trouble: str) -> None:
        if trouble != self._trouble:
            self._trouble = trouble
            self.on_change(None)

    async def _step(self) -> None:
        self._wake.clear()
        while self._notices:
            self._digest(self._notices.popleft())
        wait_s = self._poll_at - time.monotonic()
        if self._unsure:
            await self._read_all()
        elif wait_s <= 0:
            self._poll_at = time.monotonic() + _POLL_S
            await self._show(self._next_poll())
        elif self._doubted:
            await self._show(next(iter(self._doubted)))
        else:
            timer = asyncio.get_running_loop().call_later(wait_s, self._wake.set)
            await self._wake.wait()
            timer.cancel()

    async def _ask(self, line: str) -> list[str]:
        reply = await self._link.command(line)
        if reply.error is not None:
            raise Failure(reply.error)
        self._heard_at = time.monotonic()
        return reply.lines

    async def _read_all(self) -> None:
        """`watch` comes first, so that whatever changes meanwhile is told afterwards."""
        self._unsure = False
        for asked in (self._doubted, self._polls, self._sweep):
            asked.clear()
        await self._ask("watch")
        if (config := await self._ask("config")) != self._config:
            self._set_trouble("reading a new layout")
            self.layout = await asyncio.to_thread(describe_layout, config)
            self._config, self.state, self.parked = config, {}, []
        for kind in _KINDS:
            await self._show(kind)
        self._set_trouble("")

    async def _show(self, what: str) -> None:
        self._doubted.pop(what, None)
        lines = await self._ask("show " + what)
        if what == "parked":
            self._set_parked([{"front": line.split()[1], **read_pairs(line)} for line in lines])
        else:
            self.learn(lines)
        if what == "system" and self.state.get("system", {}).get("watch") == "off":
            self._unsure = True  # it has restarted

    def learn(self, lines: list[str]) -> None:
        """From what `show` has just printed."""
        for line in lines:
            words = line.split(" ", 2)
            if words[0] in _KINDS and len(words) == 3:
                self._set(
                    "system" if words[0] == "system" else " ".join(words[:2]), read_pairs(line)
                )

    def _next_poll(self) -> str:
        """Speed is not an event. Each round also checks one more object, in case of a lost line."""
        if not self._polls:
            self._sweep = self._sweep or deque(self.state)
            running = [label for label, it in self.state.items() if it.get("state") == "running"]
            self._polls += [*running, "system"]
            with suppress(IndexError):
                self._polls.append(self._sweep.popleft())
        return self._polls.popleft()

    def _set(self, label: str, pairs: Pairs) -> None:
        known = self.state.setdefault(label, {})
        # Even with the same front block, a parked train may have been turned or renumbered.
        if {known.get("parked", "none"), pairs.get("parked", "none")} != {"none"}:
            self._doubted["parked"] = None
        if not pairs.items() <= known.items():
            known.update(pairs)
            self.on_change(label)

    def _set_parked(self, trains: list[Pairs]) -> None:
        if trains != self.parked:
            self.parked = trains
            self.on_change(None)

    def _digest(self, notice: str) -> None:
        if event := EVENT.fullmatch(notice):
            if event[1] in self.state:
                for key, value in read_pairs(event[2]).items():
                    self._apply(event[1], key, value)
        elif _MISSED.match(notice):
            self._doubted = dict.fromkeys(_KINDS)
        elif _DROPPED.match(notice):
            self._unsure = True  # news of a new layout may be among what was lost
        else:
            self._unsure |= notice in _NEW_LAYOUT
            if notice.startswith("chip "):  # the blocks that fail with it have no event
                self._doubted["block"] = None
            if notice != RECONNECTED and (not self.notes or notice != self.notes[-1]):
                self.notes.append(notice)
                self.on_change(None)

    def _apply(self, label: str, key: str, value: str) -> None:
        kind, known = label.split()[0], self.state[label]
        if (kind, key) == ("block", "cab"):
            self._doubt("cab " + known["cab"])
            self._doubt("cab " + value)
        elif kind == "cab" and key in ("front", "direction"):  # reversing turns every heading
            for block in known["blocks"].split(",") if key == "direction" else [value]:
                self._doubt("block " + block)
        elif key == "LUR":
            key, value = "locked", "yes" if value == "down" else "no"
        if key in known:
            self._set(label, {key: value})
        if key in _ASK_AFTER.get(kind, ()) or (kind == "system" and key not in known):
            self._doubt(label)
