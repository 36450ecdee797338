"""`blockpost check`."""

from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.errors import BadUsage, Failure
from blockpost_host.files import load_layout, located
from blockpost_host.oversights import oversights
from blockpost_host.wiring import memory


def _counted(count: int, kind: str) -> str:
    return f"{count} {kind}{'' if count == 1 else 's'}"


def check(layout: Annotated[Path, typer.Argument(help="The layout file.")]) -> None:
    """List every mistake in a layout, with its line."""
    try:
        loaded = load_layout(layout, generate=False)
    except BadUsage:
        raise
    except Failure as mistakes:
        print(mistakes)
        raise typer.Exit(1) from None
    plan = loaded.plan
    overlooked = [(line, "warning: " + cause) for line, cause in sorted(oversights(plan))]
    for warning in located(loaded.source, overlooked) + loaded.warnings:
        print(warning)
    tables = (plan.blocks, plan.cabs, plan.turnouts, plan.signals)
    counts = [_counted(len(table), table.kind) for table in tables if table]
    for node in plan.wiring.chips:
        if node.part == "node":
            bits = [len(plan.wiring.get("node", key) or ()) for key in ("inputs", "outputs")]
            counts = [f"C/MRI node {node.name} at address {node.settings['address']}"]
            counts += [_counted(bits[0], "input"), _counted(bits[1], "output")]
    print(f"{layout}: ok, {', '.join(counts)}")
    needed = memory.estimate(memory.as_wired(loaded.lines) if loaded.unwired else plan)
    print(f"{layout}: {memory.verdict(needed, plan.wiring.board)}")


def register(app: typer.Typer) -> None:
    app.command()(check)
