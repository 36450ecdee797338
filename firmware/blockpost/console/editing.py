"""Edits the draft of the layout at once. A line that fails leaves the draft as it was."""

from blockpost.layout.draft import Draft

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply

_SLACK_PIECES = 4
_PIECE_BYTES = 1024  # a heap that is a third empty may still have no long run free
_MOST_CHANGES = 32


def _keep(console: "Console", draft: Draft) -> None:
    """Raises MemoryError, rather than leave no room to apply or discard."""
    [bytearray(_PIECE_BYTES) for _ in range(_SLACK_PIECES)].clear()
    console.draft = draft.source
    railroad = console.railroad
    busy = railroad.cabs.moving_name() or railroad.turnouts.running
    if not busy and sum(map(len, draft.source.changes.values())) > _MOST_CHANGES:
        try:  # noqa: SIM105 (MicroPython has no contextlib)
            console.store_draft()
        except OSError:
            pass  # it stays in memory, and `apply` will say that flash cannot be written


def edit(console: "Console", line: str) -> "Reply":
    draft = Draft(console.draft_lines())
    yield from draft.edit(line)
    _keep(console, draft)
