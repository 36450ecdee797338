"""Tells every browser of each change, and passes on what the browsers ask.

To a browser goes JSON with any of `layout`, `state` (objects by label), `status`, `replies`, and
always `time`. From it comes `{"token"}`, or `{"id", "words", "pairs", "time"}` for a command.
"""

import asyncio
import json
import time
from collections import deque
from contextlib import suppress
from typing import Any

from aiohttp import WSMsgType, web

from blockpost.console.remote import LEASE_MS
from blockpost.errors import Refused
from blockpost.layout.names import fold
from blockpost.layout.text import quote
from blockpost_host.errors import Failure
from blockpost_host.panel.access import Access
from blockpost_host.panel.link import Link
from blockpost_host.panel.mirror import Mirror
from blockpost_host.protocol import Reply

# Running the railroad, but not rebuilding it: that is for the console.
VERBS = (
    "start", "release", "direction", "stop", "resume", "reset", "throw", "confirm", "restore",
    "press", "pull", "route", "unlock", "button", "train", "throttle", "forestall", "why", "show",
    "take", "park", "advance", "uncouple", "whole", "switching",
)  # fmt: skip
_LEASED = ("throttle", "forestall")
_LEASE_S = LEASE_MS / 1000
_LATE_S = 5  # any other command that has been this long on its way is no longer meant
_BEAT_S = 0.25
_MOST_WAITING = 16  # commands of one browser


class Browser:
    """Changes gather here while it is slow to read, so that it never holds up another."""

    def __init__(self, socket: web.WebSocketResponse) -> None:
        self.socket = socket
        self.control = False
        self.changed: set[str] = set()
        self.replies: deque[dict[str, Any]] = deque(maxlen=4 * _MOST_WAITING)
        self.wake = asyncio.Event()
        self.asking: set[asyncio.Task[None]] = set()


class Hub:
    def __init__(self, link: Link, access: Access) -> None:
        self.mirror = Mirror(link)
        self.browsers: set[Browser] = set()
        self._link = link
        self._access = access
        self._drivers: dict[str, tuple[Browser, float]] = {}  # by cab: who, and until when
        self._shared: dict[str, Any] | None = None  # worked out once for all the browsers
        self.mirror.on_change = self._changed

    async def run(self) -> None:
        await asyncio.gather(self.mirror.follow(), self._beat())

    async def _beat(self) -> None:
        while True:
            await asyncio.sleep(_BEAT_S)
            self._changed(None)

    def _changed(self, label: str | None) -> None:
        self._shared = None
        for browser in self.browsers:
            if label:
                browser.changed.add(label)
            browser.wake.set()

    def _status(self, browser: Browser) -> dict[str, Any]:
        if self._shared is None:
            self._shared = {
                "notes": list(self.mirror.notes),
                "parked": self.mirror.parked,
                "emulator": self._link.emulator(),
            }
        return {"trouble": self.mirror.trouble, "control": browser.control, **self._shared}

    async def _tell(self, browser: Browser) -> None:
        mirror, layout, status = self.mirror, None, None
        with suppress(ConnectionError):
            while True:
                browser.wake.clear()
                message: dict[str, Any] = {"time": time.monotonic()}
                labels, browser.changed = browser.changed, set()
                if mirror.layout is not layout:
                    layout = message["layout"] = mirror.layout
                    labels = set(mirror.state)
                if labels := labels & mirror.state.keys():
                    message["state"] = {label: mirror.state[label] for label in labels}
                if (latest := self._status(browser)) != status:
                    status = message["status"] = latest
                if browser.replies:
                    message["replies"] = list(browser.replies)
                    browser.replies.clear()
                await browser.socket.send_json(message)
                await browser.wake.wait()

    async def attend(self, socket: web.WebSocketResponse, read_only: bool) -> None:
        browser = Browser(socket)
        browser.control = not read_only and self._access.token is None
        self.browsers.add(browser)
        telling = asyncio.create_task(self._tell(browser))
        try:
            async for message in socket:
                try:
                    request = json.loads(message.data) if message.type is WSMsgType.TEXT else None
                except (ValueError, RecursionError):
                    request = None
                if not isinstance(request, dict):
                    break
                if "token" in request:
                    browser.control = not read_only and self._access.admits(request["token"])
                    browser.wake.set()
                    continue
                if len(browser.asking) >= _MOST_WAITING and request.get("words") != ["stop"]:
                    await asyncio.wait(browser.asking, return_when=asyncio.FIRST_COMPLETED)
                task = asyncio.create_task(self._answer(browser, request))
                browser.asking.add(task)
                task.add_done_callback(browser.asking.discard)
        finally:
            self.browsers.discard(browser)
            telling.cancel()
            await asyncio.gather(*browser.asking)
            await self._shut_off(browser)

    async def _shut_off(self, browser: Browser) -> None:
        """Sooner than the firmware would; but it is the firmware that makes sure."""
        for cab, (driver, until) in list(self._drivers.items()):
            if driver is browser and time.monotonic() < until:
                del self._drivers[cab]
                with suppress(Failure):
                    await self._link.command(f"throttle {quote(cab)} off")

    async def _answer(self, browser: Browser, request: dict[str, Any]) -> None:
        try:
            reply = await self._link.command(self._vet(browser, request))
            if request["words"][0] == "show":  # which tells every browser of what is no event
                self.mirror.learn(reply.lines)
        except (Failure, Refused) as error:
            reply = Reply(error=str(error))
        self._shared = None
        browser.replies.append(
            {"id": request.get("id"), "lines": reply.lines, "error": reply.error}
        )
        browser.wake.set()

    def _vet(self, browser: Browser, request: dict[str, Any]) -> str:
        """The line to type. Each word is quoted, so that it stays one word."""
        words, pairs = request.get("words"), request.get("pairs", {})
        if not browser.control:
            raise Refused("this display is read-only; control needs the token")
        if not (isinstance(words, list) and words and isinstance(pairs, dict)) or not (
            all(isinstance(text, str) for text in [*words, *pairs.values()])
            and all(key.isalpha() for key in pairs)
        ):
            raise Refused("a command is a list of words")
        verb = words[0]
        if verb not in VERBS + self._link.verbs:
            raise Refused("that can be done only at the console")
        if verb == "stop":
            return "stop"
        letting_go = verb in _LEASED and words[2:] == ["off"]
        if self.mirror.trouble and not letting_go:  # it would wait, and act when unexpected
            raise Refused(self.mirror.trouble)
        # The browser quotes the last time that it was told, so a stalled network shows here.
        now, told = time.monotonic(), request.get("time")
        limit_s = _LEASE_S if verb in _LEASED else _LATE_S
        if not (isinstance(told, (int, float)) and now - limit_s < told <= now):
            raise Refused("the command was delayed on its way, so it was not carried out")
        if verb in _LEASED and len(words) > 1:
            self._drivers = {cab: held for cab, held in self._drivers.items() if held[1] > now}
            if self._drivers.get(fold(words[1]), (browser,))[0] is not browser:
                raise Refused(f"cab {words[1]} is being driven from another screen")
            given_up = verb == "throttle" and letting_go
            self._drivers[fold(words[1])] = browser, now + (0 if given_up else _LEASE_S)
        line = " ".join([*map(quote, words), *(f"{k}={quote(v)}" for k, v in pairs.items())])
        return line.encode(errors="replace").decode()  # a browser can send half of a character
