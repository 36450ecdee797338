"""`blockpost draw`."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.errors import BadUsage
from blockpost_host.files import load_railroad
from blockpost_host.saving import vet_output, write_whole

_OTHER_PICTURES = (".png", ".jpg", ".jpeg", ".gif", ".bmp", ".pdf")


def _check_output(output: Path, layout: Path) -> None:
    suffix = output.suffix.lower()
    if suffix in _OTHER_PICTURES:
        raise BadUsage(
            f"{output}: the diagram is SVG, so name it {output.with_suffix('.svg')};"
            " a web browser can open that, and print it"
        )
    if os.path.exists(output) and output.samefile(layout):
        raise BadUsage(f"{output} is the layout itself; name another file, such as plan.svg")
    vet_output(output, ".svg")


def draw(
    layout: Annotated[Path, typer.Argument(help="The layout file.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write here, not to standard output.")
    ] = None,
    fold: Annotated[bool, typer.Option(help="Fold a long railroad to fit a wide screen.")] = True,
) -> None:
    """Draw the track diagram as SVG."""
    from blockpost_host.diagram.svg import render

    plan = load_railroad(layout, generate=False).plan
    picture = (render(plan) if fold else render(plan, aspect=None)).encode()
    if output is None:
        sys.stdout.buffer.write(picture)  # SVG is UTF-8, whatever the terminal is
        if sys.stdout.isatty():
            sys.stdout.flush()
            print("To see it, add -o plan.svg and open that in a web browser.", file=sys.stderr)
        return
    _check_output(output, layout)
    write_whole(output, picture)


def register(app: typer.Typer) -> None:
    app.command()(draw)
