"""`blockpost routes`."""

import csv
import json
import shutil
import sys
import textwrap
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.control_table import MOST_PATHS, Route, control_table
from blockpost_host.errors import BadUsage
from blockpost_host.files import load_railroad


def _cells(route: Route) -> dict[str, str]:
    return {
        "blocks": " ".join(route.blocks),
        "turnouts": " ".join(f"{turnout}={leg}" for turnout, leg in route.turnouts.items()),
        "conflicts": " ".join(route.conflicts),
    }


def _print_csv(routes: list[Route]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["id", "entrance", "exit", "blocks", "turnouts", "conflicts"])
    for route in routes:
        cells = [route.id, route.entrance, route.exit, *_cells(route).values()]
        # A spreadsheet would take a name that begins like this for a formula.
        writer.writerow(["'" + cell if cell.startswith(tuple("=+-@")) else cell for cell in cells])


def _print_text(routes: list[Route]) -> None:
    width = max(40, shutil.get_terminal_size().columns)
    for route in routes:
        rank = route.id.split("/")[2:]
        print(route.id + (f"  (alternative={int(rank[0]) - 1})" if rank else ""))
        for heading, text in _cells(route).items():
            lines = textwrap.wrap(
                text or "none",
                width,
                initial_indent=f"  {heading:<11}",
                subsequent_indent=" " * 13,
                break_long_words=False,
                break_on_hyphens=False,
            )
            print("\n".join(lines))
    if routes:
        print(f"{len(routes)} route{'' if len(routes) == 1 else 's'}")
    else:
        print("no routes: one runs from a controlled signal to the next, or to an exit")


def routes(
    layout: Annotated[Path, typer.Argument(help="The layout file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV.")] = False,
    most: Annotated[
        int, typer.Option(min=1, max=1024, help="The most paths to list between two buttons.")
    ] = MOST_PATHS,
) -> None:
    """List each route's blocks, turnouts and conflicts."""
    if as_json and as_csv:
        raise BadUsage("give --json or --csv, not both")
    table = control_table(load_railroad(layout, generate=False).plan, most)
    if as_json:
        print(json.dumps([asdict(route) for route in table.routes], indent=2, ensure_ascii=False))
    elif as_csv:
        _print_csv(table.routes)
    else:
        _print_text(table.routes)
    if table.cut_short:
        pairs = ", ".join(table.cut_short)
        print(f"not every path is listed for {pairs}; --most is {most}", file=sys.stderr)


def register(app: typer.Typer) -> None:
    app.command()(routes)
