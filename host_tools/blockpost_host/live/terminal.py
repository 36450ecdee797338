"""A full-screen terminal: live state on the left, the console on the right."""

import re
import textwrap
from collections import deque
from functools import lru_cache

from prompt_toolkit.application import Application
from prompt_toolkit.buffer import Buffer
from prompt_toolkit.document import Document
from prompt_toolkit.filters import Condition
from prompt_toolkit.formatted_text import StyleAndTextTuples
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.layout import (
    ConditionalContainer,
    FormattedTextControl,
    HSplit,
    Layout,
    VSplit,
    Window,
)
from prompt_toolkit.widgets import TextArea

from blockpost_host.live.engine import Engine
from blockpost_host.live.state_view import render
from blockpost_host.live.typed import answer
from blockpost_host.protocol import NOTICE

_STATE_SHARES = (0.58, 0, 1)  # of the width; Tab goes from each to the next
_PAGE_LINES = 15
_KEPT_LINES = 1000


@lru_cache(maxsize=2 * _KEPT_LINES)
def wrapped(line: str, width: int) -> list[str]:
    """Between words. A line in two columns that does not fit has the second below the first."""
    if len(line) <= width:
        return [line]
    first, *rest = re.split(r"(?<=\S)  +", line, maxsplit=1)
    return [
        piece
        for part in (first, *("  " + text for text in rest))
        for piece in textwrap.wrap(part, width, subsequent_indent="  ", break_on_hyphens=False)
    ]


class Terminal:
    def __init__(self, engine: Engine, warnings: list[str], addresses: list[str]) -> None:
        self._engine = engine
        self._lines: deque[str] = deque(maxlen=_KEPT_LINES)
        self._view = 0
        self._wrapped_to = 0
        self._transcript = TextArea(read_only=True, focusable=False, wrap_lines=True)
        prompt = TextArea(prompt="> ", multiline=False, height=1, accept_handler=self._accept)
        state = Window(FormattedTextControl(self._state), width=self._state_width, wrap_lines=True)
        body = VSplit(
            [
                ConditionalContainer(state, Condition(lambda: self._share > 0)),
                ConditionalContainer(
                    Window(width=1, char="│"), Condition(lambda: 0 < self._share < 1)
                ),
                ConditionalContainer(self._transcript, Condition(lambda: self._share < 1)),
            ]
        )
        # Across the whole screen, so that an address stays in view and in one piece.
        banner = Window(
            FormattedTextControl("\n".join(addresses)), wrap_lines=True, dont_extend_height=True
        )
        self._app: Application[None] = Application(
            Layout(HSplit([banner, body, prompt]), prompt),
            key_bindings=self._keys(),
            full_screen=True,
            refresh_interval=0.25,
            min_redraw_interval=0.05,
            before_render=self._refit,
        )
        self._say(*warnings, "Type help, or why cab NAME.", "Tab widens a side. Ctrl-C quits.")
        engine.on_notice.append(lambda text: self._say(NOTICE + text))

    def _keys(self) -> KeyBindings:
        keys = KeyBindings()

        @keys.add("c-c")
        @keys.add("c-d")
        def leave(event: KeyPressEvent) -> None:
            self._engine.finished.set()

        @keys.add("tab")
        def widen(event: KeyPressEvent) -> None:
            self._view += 1

        @keys.add("pageup")
        def back(event: KeyPressEvent) -> None:
            self._transcript.buffer.cursor_up(_PAGE_LINES)

        @keys.add("pagedown")
        def on(event: KeyPressEvent) -> None:
            self._transcript.buffer.cursor_down(_PAGE_LINES)

        return keys

    @property
    def _share(self) -> float:
        return _STATE_SHARES[self._view % len(_STATE_SHARES)]

    def _state_width(self) -> int:
        return int(self._app.output.get_size().columns * self._share)

    def _console_width(self) -> int:
        return max(10, self._app.output.get_size().columns - self._state_width() - 2)

    def _refit(self, _: Application[None]) -> None:
        if self._console_width() != self._wrapped_to:
            self._say()

    def _state(self) -> StyleAndTextTuples:
        return render(self._engine, self._state_width())

    def _say(self, *lines: str) -> None:
        self._lines.extend(lines)
        width = self._wrapped_to = self._console_width()
        text = "\n".join(piece for line in self._lines for piece in wrapped(line, width))
        self._transcript.buffer.set_document(Document(text), bypass_readonly=True)

    def _accept(self, buffer: Buffer) -> bool:
        if self._share == 1:  # or the reply could not be seen
            self._view = 0
        self._say("> " + buffer.text, *str(answer(self._engine, buffer.text)).split("\n"))
        return False

    async def run(self) -> None:
        await self._app.run_async()
