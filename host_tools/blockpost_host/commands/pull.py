"""`blockpost pull`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.board.options import Port
from blockpost_host.errors import Failure


def pull(
    layout: Annotated[
        Path | None, typer.Argument(help="The file to write. By default the layout is printed.")
    ] = None,
    port: Port = None,
) -> None:
    """Copy the layout from a Pico, with its console edits."""
    from blockpost_host.board.copies import fetch_layout, replace_file

    lines, note = fetch_layout(port)
    if note:
        print(note, file=sys.stderr)
    if not lines:
        raise Failure("the board has no layout")
    if layout is None:
        print(*lines, sep="\n")
        return
    if earlier := replace_file(layout, lines):
        print(f"The earlier file is kept as {earlier}")
    print(f"Wrote {layout}")


def register(app: typer.Typer) -> None:
    app.command()(pull)
