"""The bridge's loop: state from the console to the broker, and requests the other way."""

import time
from collections.abc import Callable
from contextlib import suppress

from blockpost.errors import Mistake, Refused
from blockpost.supervisor import RESTARTED
from blockpost_host.bridge import topics
from blockpost_host.bridge.broker import Broker, Message
from blockpost_host.bridge.consoles import Console
from blockpost_host.bridge.mirror import Mirror
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.protocol import read_pairs

_KINDS = ("block", "turnout", "signal", "cab")
_OUT_OF_STEP = ("missed ", "dropped ", "a new layout", RESTARTED)
_PATIENCE_S = 5.0
_RETRY_S = 1.0
_CABS_S = 0.5  # a cab's speed makes no event; asking also proves that the board is there
_SWEEP_S = 15.0
_FRESH_S = 3.0  # a request that has waited longer may no longer be wanted
_REQUESTS_A_TURN = 10  # so that a flood cannot hold up the news of the railroad


class Relay:
    def __init__(
        self,
        connect: Callable[[], Console],
        broker: Broker,
        aspects: dict[str, str],
        commands: bool,
        say: Callable[[str], None],
    ) -> None:
        self._finished = False
        self._connect, self._broker, self._commands, self._say = connect, broker, commands, say
        self._mirror = Mirror(broker.publish, aspects)
        self._console: Console | None = None
        self._changed: dict[tuple[str, str], None] = {}
        self._sweep_at = self._cabs_at = self._retry_at = self._attached_at = 0.0
        self._trouble = ""

    def run(self, wait: bool) -> None:
        """Unless told to wait, both sides must answer at first. Later, each is tried for ever."""
        try:
            if not wait:
                self._attach()  # first, lest a second bridge started in error say "offline"
            self._broker.open(wait)
            while not self._finished:
                try:
                    self._turn()
                except (Failure, Refused, Mistake) as error:  # a Mistake is a garbled line
                    if isinstance(error, BadUsage) and not self._attached_at:
                        raise
                    self._lose_board(str(error))
        finally:
            self._mirror.lose_all()
            self._broker.close()
            if self._console:
                self._console.on_notice.clear()
                with suppress(Failure):
                    self._console.command("watch off", 1)
                self._console.close()

    def finish(self) -> None:
        """Safe in a signal handler, or from another thread."""
        self._finished = True

    def _attach(self) -> None:
        self._console = self._connect()
        self._console.on_notice.append(self._hear)
        self._attached_at, self._sweep_at, self._trouble = time.monotonic(), 0, ""
        self._say("connected to the railroad")

    def _lose_board(self, cause: str) -> None:
        self._mirror.lose_all()
        self._mirror.set(topics.STATUS, topics.NO_BOARD)
        if cause != self._trouble:
            self._say(f"{cause}; trying again")
        console, self._console, self._trouble = self._console, None, cause
        self._retry_at = time.monotonic() + _RETRY_S
        if console:
            console.close()

    def _hear(self, notice: str) -> None:
        """A notice only says where to look: `show` is the one source of state."""
        kind, name, *_ = *notice.split(" ", 2), ""
        if notice.startswith(_OUT_OF_STEP):
            self._sweep_at = 0
        elif (kind, name) in self._mirror.states:
            self._changed[kind, name] = None

    def _turn(self) -> None:
        if self._broker.needs_everything.is_set():
            self._broker.needs_everything.clear()
            self._mirror.restate_all()
        if self._console:
            self._console.poll()
            self._look(self._console)
        elif time.monotonic() >= self._retry_at:
            self._attach()
            return  # nothing can be answered until it has been looked at
        else:
            time.sleep(0.05)
        asked, messages = 0, self._broker.messages
        for _ in range(messages.qsize()):
            asked += self._answer(messages.get())
            if asked == _REQUESTS_A_TURN:
                break

    def _show(self, console: Console, what: str) -> dict[str, topics.State]:
        reply = console.command("show " + what, _PATIENCE_S)
        start = what.split()[0] + " "
        if reply.error is not None and " " not in what:  # one object may have been removed
            raise Refused(reply.error)
        lines = [line for line in reply.lines if line.startswith(start)]
        return {line.split(" ")[1]: read_pairs(line) for line in lines}

    def _refresh(self, console: Console, kind: str, name: str) -> None:
        self._mirror.update(kind, name, self._show(console, f"{kind} {name}").get(name, {}))

    def _look(self, console: Console) -> None:
        now = time.monotonic()
        if now >= self._sweep_at:
            self._sweep_at = now + _SWEEP_S
            console.command("watch", _PATIENCE_S)
            self._changed.clear()
            for kind in _KINDS:
                self._mirror.replace(kind, self._show(console, kind))
            self._mirror.set(topics.STATUS, topics.ONLINE)
        elif now >= self._cabs_at:
            self._cabs_at = now + _CABS_S
            self._mirror.replace("cab", self._show(console, "cab"))
        changed, self._changed = self._changed, {}
        for kind, name in changed:
            self._refresh(console, kind, name)

    def _answer(self, message: Message) -> bool:
        """Whatever comes of it, the topic is left true. Returns whether the board was asked."""
        if self._mirror.truth(message.topic) in (None, message.payload):
            if message.stored:
                self._mirror.restate(message.topic)  # so that a route's sensor is kept up
            return False  # another device's topic, or an echo
        line = None if message.stored else topics.request(message.topic, message.payload)
        try:
            return line is not None and self._pass_on(line, message)
        finally:
            self._mirror.restate(message.topic)

    def _pass_on(self, line: str, message: Message) -> bool:
        console = self._console
        if not self._commands:
            self._refuse(line, "the bridge was started without --commands")
        elif console is None or message.arrived < self._attached_at:
            self._refuse(line, "the board was not connected")
        elif time.monotonic() - message.arrived > _FRESH_S:
            self._refuse(line, "it waited too long")
        else:
            if (error := console.command(line, _PATIENCE_S).error) is not None:
                self._refuse(line, error)
            self._refresh(console, *topics.subject(message.topic)[:2])
            return True
        return False

    def _refuse(self, line: str, cause: str) -> None:
        self._say(f"refused: {line}: {cause}")
        self._broker.publish(topics.REFUSED, f"{line}: {cause}", retain=False)
