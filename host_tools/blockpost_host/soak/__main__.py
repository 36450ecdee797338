"""`python -m blockpost_host.soak`."""

import os
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from itertools import count, islice
from pathlib import Path
from typing import Annotated

import typer

from blockpost_host.sim.logbook import MOVES
from blockpost_host.soak.trial import Outcome, run_trial, trial_for

_REPORT_EVERY_S = 30


def _seeds(first: int, hours: float) -> Iterator[int]:
    """They depend only on the hours asked for, never on which process finishes first."""
    for seed in count(first):
        if hours <= 0:
            return
        hours -= trial_for(seed).train_hours
        yield seed


def _outcomes(seeds: Iterator[int], jobs: int) -> Iterator[Outcome]:
    if jobs == 1:
        yield from map(run_trial, seeds)
        return
    with ProcessPoolExecutor(jobs) as pool:
        running: set[Future[Outcome]] = set()
        while running := running | {
            pool.submit(run_trial, seed) for seed in islice(seeds, jobs + 1 - len(running))
        }:
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


def _keep(seed: int, folder: Path) -> Path:
    """Run it again, to write down all that was done."""
    story, name = list[str](), f"soak{seed}"
    run_trial(seed, story)
    folder.mkdir(parents=True, exist_ok=True)
    files = {".layout": trial_for(seed).layout.lines, ".scenario": [f"use {name}.layout", *story]}
    for suffix, lines in files.items():
        (folder / (name + suffix)).write_text("\n".join([*lines, ""]), encoding="utf-8")
    return folder / (name + ".scenario")


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{number} {name}" for name, number in sorted(counts.items())) or "none"


def _summarise(outcomes: list[Outcome], wall_s: float) -> None:
    hours, cpu_s = sum(o.train_hours for o in outcomes), sum(o.cpu_seconds for o in outcomes)
    entries = sum(outcome.block_entries for outcome in outcomes)
    print(f"{hours:.1f} train-hours on {len(outcomes)} layouts, with {entries} block entries")
    print(f"{wall_s / 60:.1f} min; {cpu_s / 60:.1f} min of CPU, {cpu_s / hours:.2f} s a train-hour")
    print("Faults:", _listed(sum((outcome.faults for outcome in outcomes), Counter[str]())))
    moves = sum((outcome.moves for outcome in outcomes), Counter[str]())
    print("Moves:", ", ".join(f"{moves[move]} {move}" for move in MOVES))
    options = Counter(option for outcome in outcomes for option in outcome.options)
    print("Layouts with:", _listed(options))
    print("Wrecks lifted:", sum(outcome.wrecks for outcome in outcomes) or "none")
    causes = sum((outcome.unpreventable for outcome in outcomes), Counter[str]())
    print("Beyond any controller:", _listed(causes))
    print("Findings:", sum(len(outcome.findings) for outcome in outcomes) or "none")


def soak(
    hours: Annotated[float, typer.Option(help="Simulated train-hours.")] = 1000,
    seed: Annotated[int, typer.Option(help="Of the first session; each takes the next.")] = 1,
    jobs: Annotated[int, typer.Option(min=1, help="Processes.")] = os.cpu_count() or 1,
    keep: Annotated[
        Path | None, typer.Option(file_okay=False, help="A folder for the sessions that fail.")
    ] = None,
) -> None:
    """Run sessions with faults on random layouts, and report what the controller got wrong."""
    if not 0 < hours < float("inf"):
        raise typer.BadParameter("must be more than 0", param_hint="--hours")
    began = reported = time.monotonic()
    outcomes: list[Outcome] = []
    for outcome in _outcomes(_seeds(seed, hours), jobs):
        outcomes.append(outcome)
        for finding in outcome.findings:
            print(f"seed {outcome.seed}: {finding}", flush=True)
        if keep and outcome.findings:
            print(f"seed {outcome.seed}: kept as {_keep(outcome.seed, keep)}", flush=True)
        if time.monotonic() > reported + _REPORT_EVERY_S:
            reported = time.monotonic()
            done = sum(outcome.train_hours for outcome in outcomes)
            typer.echo(f"{done:.0f} of {hours:g} train-hours", err=True)
    _summarise(outcomes, time.monotonic() - began)
    raise typer.Exit(1 if any(outcome.findings for outcome in outcomes) else 0)


if __name__ == "__main__":
    typer.run(soak)
