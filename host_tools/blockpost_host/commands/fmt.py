"""`blockpost fmt`."""

from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.files import load_layout
from blockpost_host.formatting import canonical_lines
from blockpost_host.saving import rewrite_layout


def fmt(
    layout: Annotated[Path, typer.Argument(help="The layout file.")],
    write: Annotated[
        bool, typer.Option("--write", help="Tidy the file itself, keeping a backup.")
    ] = False,
) -> None:
    """Print a layout tidied, with its comments kept."""
    loaded = load_layout(layout, generate=False)
    tidy = canonical_lines(loaded)
    if not write:
        print("\n".join(tidy))
    elif tidy == loaded.lines:
        print(f"{layout}: already tidy; nothing changed")
    else:
        print(f"{layout}: tidied; the old file is {rewrite_layout(layout, tidy)}")


def register(app: typer.Typer) -> None:
    app.command()(fmt)
