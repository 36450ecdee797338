"""Commands that print, save and drop a layout's text. They do not need the parser."""

from blockpost.console.console import arguments
from blockpost.errors import Refused
from blockpost.layout.names import choose
from blockpost.layout.source import WAITING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply


def put_off(console: "Console", line: str) -> "Reply":
    """An edit, where there is no room for the parser. The compiler will read it."""
    draft = console.draft_lines()
    draft.waiting.append(line)
    console.draft = draft
    yield "memory is short, so this line waits for check or apply to read it"


def discard(console: "Console", words: "list[str]") -> None:
    arguments(words, 0, 0, "discard")
    console.draft = None


def save(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 0, "save")
    controller = console.controller
    moving = console.railroad.cabs.moving_name()
    if moving or console.railroad.turnouts.running:
        what = f"cab {moving}" if moving else "a turnout"
        raise Refused(what + " is moving, and writing flash would halt the controller for a moment")
    if not controller.storage.find(controller.live)[0]:
        raise Refused("no layout is live; type apply first")
    try:
        controller.save()
    except OSError as error:
        raise Refused(
            f"flash could not be written ({error}); the saved layout is as it was"
        ) from None
    if console.draft is not None:
        yield "the draft is not applied, so it was not saved"


def config(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 1, "config, or config draft")
    if words:
        choose(words[0], ("draft",), "word")
    yield from console.draft_lines() if words else console.controller.layout_lines()
    for line in console.draft.waiting if words and console.draft else ():
        yield WAITING + line
