"""Commands that edit a draft of the layout. One that fails leaves the draft as it was."""

from blockpost.console.console import arguments
from blockpost.errors import Mistake
from blockpost.layout.draft import Draft
from blockpost.layout.limits import MAX_FILE_BYTES
from blockpost.layout.names import choose
from blockpost.layout.stages import KINDS
from blockpost.layout.statement import Statement

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply

_SLACK_PIECES = 4
_PIECE_BYTES = 2048  # a heap that is a third empty may still have no long run free


def _gather(console: "Console", draft: Draft) -> "Reply":
    for number, line in enumerate(console.draft_lines()):
        draft.lines.append(line)
        if number % 8 == 0:
            yield None


def _keep(console: "Console", draft: Draft) -> None:
    """Raises MemoryError, rather than leave no room to apply or discard."""
    [bytearray(_PIECE_BYTES) for _ in range(_SLACK_PIECES)].clear()
    console.draft = draft.lines


def enter(console: "Console", line: str) -> "Reply":
    statement = Statement(line)
    if statement.mistakes:
        yield from statement.mistakes[1:]
        raise Mistake(statement.mistakes[0])
    draft = Draft([])
    yield from _gather(console, draft)
    if sum(map(len, draft.lines)) + len(line) > MAX_FILE_BYTES:
        raise Mistake(f"the layout would pass the limit of {MAX_FILE_BYTES} bytes")
    yield from draft.enter(statement)
    _keep(console, draft)


def remove(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 2, 999, "remove KIND NAME, as in remove block 9")
    draft = Draft([])
    yield from _gather(console, draft)
    yield from draft.remove(KINDS[choose(words[0], KINDS, "kind")], words[1:])
    _keep(console, draft)
