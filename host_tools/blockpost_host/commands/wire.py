"""`blockpost wire`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.errors import BadUsage
from blockpost_host.files import read_layout_lines
from blockpost_host.saving import rewrite_layout, vet_output, write_whole
from blockpost_host.wiring.assign import assign
from blockpost_host.wiring.render import as_csv, as_html, as_text
from blockpost_host.wiring.sheet import make_sheet


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return one.absolute() == other.absolute()


def wire(
    layout: Annotated[Path, typer.Argument(help="The layout file.")],
    write: Annotated[
        bool, typer.Option("--write", help="Save the pins in the layout, keeping a backup.")
    ] = False,
    csv: Annotated[Path | None, typer.Option(help="Also save the sheet as this CSV file.")] = None,
    html: Annotated[Path | None, typer.Option(help="Also save it as a page to print.")] = None,
    everything: Annotated[
        bool, typer.Option("--all", help="Wire every optional button and lamp too.")
    ] = False,
    move: Annotated[
        bool, typer.Option("--move", help="If the Pico or a node is full, move wires to make room.")
    ] = False,
) -> None:
    """Assign pins, and print the wiring sheet and parts list."""
    if any(path and _same_file(path, layout) for path in (csv, html)):
        raise BadUsage(f"{layout}: the sheet would replace the layout; name another file")
    if csv and html and _same_file(csv, html):
        raise BadUsage(f"{csv}: --csv and --html need a file each")
    for path, suffix in ((csv, ".csv"), (html, ".html")):
        if path:
            vet_output(path, suffix)
    wired = assign(read_layout_lines(layout), str(layout), everything, move)
    sheet = make_sheet(wired.survey, wired.moves)
    if csv:
        write_whole(csv, as_csv(sheet).encode("utf-8-sig"))  # the mark tells Excel it is UTF-8
    if html:
        write_whole(html, as_html(sheet).encode())
    pins = f"{wired.added} new pin{'' if wired.added == 1 else 's'}"
    if not wired.added:
        outcome = "already wired; nothing changed"
    elif write:
        outcome = f"{pins} saved; the old file is {rewrite_layout(layout, wired.survey.lines)}"
    else:
        outcome = f"{pins}, not saved; add --write to save them before you solder"
    print(as_text(sheet), flush=True)
    for path in filter(None, (csv, html)):
        print(f"{path}: the sheet is saved here", file=sys.stderr)
    if wired.overflow:
        full = f"the C/MRI nodes lack room for {wired.overflow} of the new pins"
        print(f"{layout}: {full}, so the controller has them", file=sys.stderr)
    print(f"{layout}: {outcome}", file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(wire)
