"""`blockpost sim`."""

import json
import math
import os
import sys
import textwrap
from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from blockpost.layout.text import quote
from blockpost_host.emulator.checkers import Violation
from blockpost_host.errors import BadUsage
from blockpost_host.files import load_railroad
from blockpost_host.saving import path_from, vet_output, write_whole
from blockpost_host.sim.logbook import Rescue
from blockpost_host.sim.operations import check_room, most_trains
from blockpost_host.sim.outing import findings, run_session
from blockpost_host.sim.record import STARVED_MS, STUCK_MS

_BLOCKS_SHOWN = 12
_WIDTH = 80
_MOST_MINUTES = 7 * 24 * 60


def _clock(seconds: float) -> str:
    return f"{round(seconds) // 60}:{round(seconds) % 60:02d}"


def _print_faults(report: dict[str, Any]) -> None:
    kinds = Counter(fault["line"].split()[1] for fault in report["faults"])
    print("Faults:", ", ".join(f"{count} {kind}" for kind, count in kinds.items()) or "none")
    print(f"Beyond any controller: {len(report['unpreventable']) or 'none'}")
    for event in report["unpreventable"]:
        violation = Violation(event["kind"], event["seconds"], event["text"])
        print(f"  {violation} ({event['cause'].replace('_', ' ')})")
    lifts = Counter(lift["why"] for lift in report["lifted"])
    print("Trains lifted by hand:", ", ".join(f"{n} {why}" for why, n in lifts.items()) or "none")
    if report["stranded"]:
        print("Did not run again after the faults:", ", ".join(report["stranded"]))
    else:
        print(
            f"Every train ran again within {_clock(report['recovery_seconds'])} of the faults' end"
        )


def _check_new(path: Path) -> None:
    if os.path.exists(path):
        raise BadUsage(f"{path} exists already; name a new file")
    vet_output(path, ".scenario")


def _keep(story: list[str], layout: Path, path: Path) -> None:
    write_whole(path, "\n".join(["use " + quote(path_from(path, layout)), *story, ""]).encode())


def _print_report(report: dict[str, Any]) -> None:
    print(f"{report['layout']}: {report['minutes']:g} min of operation, seed {report['seed']}\n")
    width = max(len(name) for name in ["Train", *report["trains"]])
    print(f"{'Train':{width}}  Blocks entered  Scale miles  Standing  Longest in one block")
    keys = ("trains", "block_entries", "distance_ft", "waiting_seconds", "longest_wait_seconds")
    for name, entries, feet, waiting, longest in zip(*(report[key] for key in keys), strict=True):
        times = f"{_clock(waiting):>8}  {_clock(longest):>20}"
        print(f"{name:{width}}  {entries:14}  {feet / 5280:11.1f}  {times}")
    print()
    for title, key in (("Violations", "violations"), ("Near misses", "near_misses")):
        print(f"{title}: {len(report[key]) or 'none'}")
        for event in report[key]:
            print(f"  {Violation(**event)}")
    print(f"Rescues: {len(report['rescues']) or 'none'}")
    for rescue in report["rescues"]:
        print(f"  {Rescue(**rescue)}")
    moves = [
        f"{count} {move.replace('_', ' ')}" for move, count in report["moves"].items() if count
    ]
    print(textwrap.fill("Moves: " + (", ".join(moves) or "none"), _WIDTH, subsequent_indent="  "))
    if report["gridlocked"]:
        print(f"Gridlock: no train has entered a block for {STUCK_MS // 60_000} min")
    starved = ", ".join(report["starved"]) or "none"
    if "faults" in report:
        _print_faults(report)
    print(f"Starved ({STARVED_MS // 60_000} min in one block): {starved}")
    for name, why in report["why"].items():
        print(f"  train {name}, at the end: {why}")
    if unvisited := report["unvisited"]:
        more = len(unvisited) - _BLOCKS_SHOWN
        listed = ", ".join(unvisited[:_BLOCKS_SHOWN]) + (f" and {more} more" if more > 0 else "")
        print(f"Not tested, since no train went there: {listed}")


def sim(
    layout: Annotated[Path, typer.Argument(help="The layout file.")],
    trains: Annotated[
        int | None, typer.Option(min=1, help="How many trains.  [default: as many as fit]")
    ] = None,
    minutes: Annotated[float, typer.Option(help="Simulated time.")] = 60,
    seed: Annotated[int, typer.Option(help="The same seed replays the same session.")] = 1,
    faults: Annotated[bool, typer.Option("--faults", help="Let things go wrong.")] = False,
    scenario: Annotated[
        Path | None, typer.Option(help="Keep the session as a new scenario file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
) -> None:
    """Run an operating session with simulated people."""
    if not 0 < minutes <= _MOST_MINUTES:
        raise BadUsage(f"--minutes must be more than 0, and at most {_MOST_MINUTES} (a week)")
    if scenario:
        _check_new(scenario)
    loaded = load_railroad(layout)
    for warning in loaded.warnings:
        print(warning, file=sys.stderr)
    trains = trains or max(1, most_trains(loaded.plan))
    check_room(loaded.plan, trains)
    story: list[str] | None = [] if scenario else None
    report = {"layout": str(layout), "seed": seed, "minutes": minutes}
    report |= run_session(loaded, trains, math.ceil(minutes * 60_000), seed, faults, story)
    if as_json:
        print(json.dumps(report))
    else:
        _print_report(report)
    if scenario and story is not None:
        _keep(story, layout, scenario)
    raise typer.Exit(1 if findings(report) else 0)


def register(app: typer.Typer) -> None:
    app.command()(sim)
