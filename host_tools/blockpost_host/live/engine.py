"""Keeps an emulated railroad in step with the wall clock, and takes lines typed at it."""

import asyncio
import time
from collections.abc import Callable
from pathlib import Path

from blockpost.console.console import COMMANDS
from blockpost.console.remote import LEASE_MS
from blockpost.errors import Mistake, Refused
from blockpost.layout.names import fold, hint
from blockpost.layout.statement import KINDS
from blockpost.layout.text import quote, split_line
from blockpost.layout.values import decimal, thousandths
from blockpost_host.emulator.session import Session
from blockpost_host.live import help as own_help
from blockpost_host.panel.mirror import EVENT
from blockpost_host.protocol import Reply, read_pairs
from blockpost_host.scenario.lines.faults import act
from blockpost_host.scenario.runner import LINES, perform
from blockpost_host.sim.operations import Operations

_TICK_S = 0.02
_MOST_CATCH_UP_S = 0.25  # a computer that stalls loses time, rather than racing to regain it
_SLICE_MS = 250  # of emulated time, between looks at the wall clock
_LONGEST_STORY = 40_000  # lines; about as many as a scenario file may hold
_ONLY_LOOKS = ("", "show", "why", "watch", "log", "help", "config", "echo", "expect")
_LONGEST_SKIP_MS = 1_800_000  # with engineers at work, since nothing is heard meanwhile
_SAVED = "the emulator's flash lasts only for this run; to keep the layout: export NAME.layout"


def _skip_ms(key: str, text: str) -> int:
    skip_ms = thousandths(key, text)
    if skip_ms > _LONGEST_SKIP_MS:
        raise Mistake(f"skip {_LONGEST_SKIP_MS // 1000} s at most, or hurry time with: speed 100")
    return skip_ms


class Engine:
    def __init__(self, session: Session, trains: int, seed: int, speed: float) -> None:
        self.session = session
        self.speed = speed
        self.manual: set[str] = set()  # cabs taken from their engineers
        self.finished = asyncio.Event()
        self.on_notice: list[Callable[[str], None]] = []  # for the person at the console
        self._layout = Path(session.layout.source).resolve()
        self._story: list[str] = []
        self._watching = False
        self._last_notice = ""
        self._driven_until = 0.0
        session.settle()
        session.on_notice.append(self._hear)
        self.operations = Operations(session, trains, seed, story=self._story)
        for place, train in enumerate(self.operations.trains):
            kind, number = ("freight", 401 + place) if place % 2 else ("passenger", 11 + place)
            self.execute(f"train {train.name} number={number} class={kind}")

    @property
    def pace(self) -> float:
        """A lease runs in emulated time, and a hand could not keep up with more than real time."""
        return min(self.speed, 1) if time.monotonic() < self._driven_until else self.speed

    async def keep_time(self) -> None:
        owed_ms, last = 0.0, time.monotonic()
        while not self.finished.is_set():
            await asyncio.sleep(_TICK_S)
            now = time.monotonic()
            owed_ms += 1000 * min(now - last, _MOST_CATCH_UP_S) * self.pace
            last = now
            # What cannot be done in one tick is dropped, so that the panel is never kept waiting.
            while owed_ms >= 1 and time.monotonic() < now + _TICK_S:
                step_ms = min(int(owed_ms), _SLICE_MS)
                self.operations.advance(step_ms)
                owed_ms -= step_ms
            owed_ms %= 1
            del self._story[_LONGEST_STORY:]

    def _hear(self, notice: str) -> None:
        """The panel keeps `watch` on, but its events are shown only to someone who asked too."""
        is_event = EVENT.fullmatch(notice) and not notice.startswith("wire ")
        if self._watching or not (is_event or notice == self._last_notice):
            self._last_notice = notice
            for listener in self.on_notice:
                listener(notice)

    def states(self, kind: str) -> dict[str, dict[str, str]]:
        """What `show` says of every object of a kind, by name; nothing while it is refused."""
        lines = self.session.command("show " + kind).lines
        return {line.split()[1]: read_pairs(line) for line in lines}

    def engineers(self) -> list[str]:
        """The cabs that have a simulated engineer."""
        on_track = self.session.world.trains
        return [train.name for train in self.operations.trains if train in on_track]

    def execute(self, line: str) -> Reply:
        """A console command, a line of a scenario, or one of the emulator's own words."""
        try:
            words, pairs, _ = split_line(line)
            verb = fold(words[0]) if words else ""
            if verb in ("quit", "exit") and len(words) == 1:
                self.finished.set()
            elif verb in ("manual", "auto"):
                self._hand_over(verb, words[1:])
            elif verb == "speed":
                self._set_speed(words[1:])
            elif verb == "scenario" and len(words) == 1:
                return Reply(self.scenario())
            elif verb == "help" and len(words) == 2 and fold(words[1]) in own_help.WORDS:
                return Reply(own_help.topic(fold(words[1])))
            elif verb == "wait" and len(words) == 2 and not pairs and self.engineers():
                self.operations.advance(_skip_ms("seconds", words[1]))
            elif verb == "until" and len(words) > 1 and pairs and self.engineers():
                self._until(words[1:], {fold(key): value for key, value in pairs})
            else:
                return self._play(line, verb, [fold(word) for word in words[1:]])
        except (Mistake, Refused) as error:
            return Reply(error=str(error))
        return Reply()

    def _until(self, words: list[str], pairs: dict[str, str]) -> None:
        """As in a scenario, but the simulated people go on working."""
        deadline = self.session.clock.now + _skip_ms("within", pairs.pop("within", "300"))
        while True:
            try:
                return act(self.session, ["expect", *words], pairs)
            except Mistake as mistake:
                if self.session.clock.now >= deadline or not str(mistake).startswith("expected "):
                    raise
            self.operations.advance(_SLICE_MS)

    def _now(self) -> str:
        return "at " + decimal(self.session.world.checkers.running_ms)

    def _play(self, line: str, verb: str, rest: list[str]) -> Reply:
        when, reply = self._now(), Reply()
        if verb in LINES:
            perform(self.session, line)
        else:
            reply = self.session.command(line)
        if verb not in _ONLY_LOOKS:
            self._story.append(f"{when} {'' if reply.error is None else 'try '}{line.strip()}")
        if reply.error is not None:
            if reply.error.startswith("unknown command"):
                commands = [name for _, names in COMMANDS for name in names]
                advice = hint(verb, [*commands, *KINDS, *own_help.WORDS]) or "; type help"
                reply.error = reply.error.partition(";")[0] + advice
            return reply
        if verb == "help" and not rest:
            reply.lines += own_help.overview()
        elif verb == "save":
            reply.lines.append(_SAVED)
        elif verb == "fault":
            self.operations.maintain()
        elif verb in ("throttle", "forestall") and rest[-1] != "off":
            self._driven_until = time.monotonic() + LEASE_MS / 1000
            self._hand_over("manual", rest[:1])
        elif verb == "watch" and rest[:1] != ["wire"]:
            self._watching = rest != ["off"]
            self.session.command("watch")
        return reply

    def _hand_over(self, verb: str, names: list[str]) -> None:
        if len(names) != 1:
            raise Mistake(f"write: {verb} CAB")
        cabs = self.session.layout.plan.cabs
        name = cabs.names[cabs.need(names[0])]
        if verb == "auto":  # or the engineer would open a knob that the firmware is ignoring
            self.execute(f"throttle {name} off")
        self.operations.hand_over(name, verb == "auto")
        (self.manual.add if verb == "manual" else self.manual.discard)(name)

    def _set_speed(self, words: list[str]) -> None:
        speed = thousandths("speed", words[0]) / 1000 if len(words) == 1 else 0
        if not 0.1 <= speed <= 100:
            raise Mistake("write: speed TIMES, from 0.1 to 100")
        self.speed = speed

    def scenario(self) -> list[str]:
        """All that has been done since the start. It ends by expecting each cab as it now is."""
        lines = ["use " + quote(self._layout.as_posix()), *self._story]
        if len(self._story) >= _LONGEST_STORY:
            return [*lines[: _LONGEST_STORY + 1], "# The rest of the session was not kept."]
        lines.append(self._now() + " wait 0")
        for name, cab in self.states("cab").items():
            keys = ("state", "front", "direction", "aspect", "alarm")
            lines.append(f"expect cab {name} " + " ".join(f"{key}={cab[key]}" for key in keys))
        return lines
