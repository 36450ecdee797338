"""`blockpost verify`."""

import json
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from blockpost_host.errors import BadUsage
from blockpost_host.files import load_railroad
from blockpost_host.saving import path_from, vet_output, write_whole
from blockpost_host.verify.proof import Verdict, prove
from blockpost_host.verify.replay import scenario
from blockpost_host.verify.scope import MOVES, Scope, scope_of
from blockpost_host.verify.search import Limits, Search
from blockpost_host.verify.step import GIVEN_UP

_DEADLOCKS_SHOWN = 5


class _Progress:
    """One line that is rewritten on a terminal, and a line now and then elsewhere."""

    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._every = 0.5 if self._live else 10.0
        self._began = self._shown = time.monotonic()

    def __call__(self, search: Search) -> None:
        now = time.monotonic()
        if now - self._shown >= self._every:
            self._shown = now
            waiting = len(search.states) - search.explored
            text = f"{now - self._began:.0f} s: {search.explored:,} states, {waiting:,} waiting"
            print(f"{text:60}" if self._live else text, end="\n\r"[self._live], file=sys.stderr)

    def clear(self) -> None:
        if self._live:
            print(" " * 60, end="\r", file=sys.stderr)


def _check_writable(path: Path) -> None:
    """Before the search, which may be long. Only an earlier violation is written over."""
    if path.suffix != ".scenario":
        raise BadUsage(f"{path}: give --scenario a name that ends in .scenario")
    try:
        if path.exists() and b"\nabstract trains=" not in path.read_bytes():
            raise BadUsage(f"{path} exists already, and verify did not write it; name a new file")
    except OSError as error:
        raise BadUsage(f"{path}: cannot be written: {error.strerror}") from None
    vet_output(path, ".scenario")


def _report(layout: Path, scope: Scope, verdict: Verdict, text: str | None) -> dict[str, Any]:
    unsafe = verdict.violation
    return {
        "result": verdict.result,
        "states": verdict.states,
        "transitions": verdict.steps_tried,
        "depth": verdict.depth,
        "layout": str(layout),
        "trains": scope.trains,
        "span": scope.span,
        "thorough": scope.thorough,
        "moves": scope.moves,
        "given_up": verdict.given_up,
        "notes": scope.notes,
        "reasons": verdict.reasons,
        "violation": unsafe and {"kind": unsafe.kind, "text": unsafe.text},
        "scenario": text,
        "deadlocks": [asdict(deadlock) for deadlock in verdict.deadlocks],
    }


def _runs(count: int) -> str:
    return "1 run" if count == 1 else f"{count:,} runs"


def _print(layout: Path, scope: Scope, verdict: Verdict) -> None:
    trains = "1 train" if scope.trains == 1 else f"{scope.trains} trains"
    counts = f"{verdict.states:,} states; {_runs(sum(verdict.given_up.values()))} given up"
    print(f"{layout}: {verdict.result} with {trains}; {counts}")
    if verdict.violation:
        print(f"violation: {verdict.violation}")
    for reason in verdict.reasons:
        print(f"not proved: {reason}")
    if verdict.stopped:
        print(
            f"no run of up to {verdict.depth} steps has a violation; to get further, raise the"
            " limit, try --trains 1, or prove a part of the layout at a time"
        )
    elif verdict.reasons:
        print("apart from that, no state has a violation")
    for cause, count in verdict.given_up.items():
        if count:
            print(f"given up, {_runs(count)}: {GIVEN_UP[cause]}")
    for note in scope.notes:
        print(f"note: {note}")
    if not verdict.violation:
        seen = "every engine" if scope.plan.options["keep"] else "every car"
        print(
            f"assumed: no train covers more than {scope.span} blocks, detectors see {seen},"
            " and trains brake as their cabs say; docs/verify.md lists the rest"
        )
    for deadlock in verdict.deadlocks[:_DEADLOCKS_SHOWN]:
        print(f"warning: deadlock: {deadlock.text}")
    if len(verdict.deadlocks) > _DEADLOCKS_SHOWN:
        print(f"warning: {len(verdict.deadlocks)} deadlocks in all; --json lists them")


def verify(
    layout: Annotated[Path, typer.Argument(help="The layout file.")],
    trains: Annotated[int, typer.Option(min=1, help="Prove it for up to this many trains.")] = 2,
    span: Annotated[int, typer.Option(min=2, help="The most blocks under one train.")] = 2,
    thorough: Annotated[
        bool, typer.Option("--thorough", help="Try every order of events, and jams. Far slower.")
    ] = False,
    seconds: Annotated[float, typer.Option(help="Give up after this long.")] = Limits.seconds,
    megabytes: Annotated[float, typer.Option(help="Or at this much memory.")] = Limits.megabytes,
    scenario_file: Annotated[
        Path | None, typer.Option("--scenario", help="Write a violation's scenario to this file.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the report as JSON.")] = False,
    moves: Annotated[int, typer.Option(min=0, help="The most switching moves in one run.")] = MOVES,
) -> None:
    """Prove that trains cannot meet on a layout.

    It runs the real logic through every state.
    """
    if not (seconds > 0 and megabytes > 0):
        raise BadUsage("--seconds and --megabytes must be more than 0")
    if scenario_file:
        _check_writable(scenario_file)
    limits = Limits(seconds, megabytes)
    scope = scope_of(load_railroad(layout).lines, trains, span, thorough, moves)
    if scope.unmet:  # now, and not only after ten minutes
        print(f"No proof is possible: {scope.unmet[0]}", file=sys.stderr)
        print("Searching for violations all the same; Ctrl-C ends the search.", file=sys.stderr)
    progress = _Progress()
    verdict = prove(scope, limits, progress)
    progress.clear()
    text = None
    if verdict.violation:
        text = scenario(scope, path_from(scenario_file, layout), verdict.trace, verdict.violation)
    if as_json:
        print(json.dumps(_report(layout, scope, verdict, text)))
    else:
        _print(layout, scope, verdict)
        if text:
            print("\nblockpost test replays this scenario:\n\n" + text, end="")
    if text and scenario_file:
        write_whole(scenario_file, text.encode())
    raise typer.Exit(0 if verdict.result == "proved" else 1)


def register(app: typer.Typer) -> None:
    app.command()(verify)
