"""`blockpost number`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.files import load_railroad
from blockpost_host.numbering.advice import advise, as_text, findings


def number(
    layout: Annotated[Path, typer.Argument(help="The layout file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if there is anything to check.")
    ] = False,
) -> None:
    """Propose and check track and turnout numbers."""
    advice = advise(load_railroad(layout, generate=False).plan)
    if as_json:
        print(json.dumps(advice, indent=2, ensure_ascii=False))
    else:
        print("\n".join(as_text(advice)))
    if strict and findings(advice):
        raise typer.Exit(1)


def register(app: typer.Typer) -> None:
    app.command()(number)
