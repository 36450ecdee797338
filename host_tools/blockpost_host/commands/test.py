"""`blockpost test`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.emulator.runtimes import RuntimeName
from blockpost_host.errors import BadUsage
from blockpost_host.mixups import instead_of
from blockpost_host.scenario.runner import ScenarioFailed, run_scenario


def _expand(paths: list[Path]) -> list[Path]:
    files = []
    for path in paths:
        found = sorted(path.rglob("*.scenario")) if os.path.isdir(path) else [path]
        if not found or not os.path.exists(path):
            cause = "no file in this folder ends in .scenario" if not found else "no such scenario"
            raise BadUsage(f"{path}: {cause}{instead_of(path, '.scenario')}")
        files += found
    return files


def test(
    scenarios: Annotated[list[Path], typer.Argument(help="Scenario files, or folders of them.")],
    runtime: Annotated[
        RuntimeName, typer.Option(help="What runs the firmware.")
    ] = RuntimeName.CPYTHON,
) -> None:
    """Run scenarios: your own tests of a layout."""
    files = _expand(scenarios)
    failed = 0
    for path in files:
        try:
            print(f"ok    {path}", *run_scenario(path, runtime), sep="\n", flush=True)
        except ScenarioFailed as failure:
            failed += 1
            print(f"FAIL  {path}\n{failure}", flush=True)
    print(f"{len(files) - failed} passed, {failed} failed")
    raise typer.Exit(1 if failed else 0)


def register(app: typer.Typer) -> None:
    app.command()(test)
