"""`blockpost examples`."""

from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.errors import BadUsage
from blockpost_host.mixups import holds_our_text
from blockpost_host.shipped import BOARDS


def _copy(source: Path, target: Path) -> str:
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        if target.exists():
            return "kept "
        with target.open("xb") as file:
            file.write(source.read_bytes())
    except OSError as error:
        raise BadUsage(f"{target}: cannot be written: {error.strerror}") from None
    return "wrote"


def examples(
    folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path(BOARDS.name),
) -> None:
    """Copy the example railroads to a folder.

    A file that is already there is kept.
    """
    for source in filter(holds_our_text, sorted(BOARDS.glob("*/*"))):
        target = folder / source.relative_to(BOARDS)
        print(_copy(source, target), target)
    first = str(folder / "oval" / "oval.layout")
    print("Try: blockpost run", f'"{first}"' if " " in first else first)


def register(app: typer.Typer) -> None:
    app.command()(examples)
