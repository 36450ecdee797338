"""One session of the soak. Its seed settles the layout, the wiring, the trains and the faults."""

import time
import traceback
from collections import Counter
from dataclasses import dataclass, field

from blockpost_host.files import Layout, build_layout
from blockpost_host.sim.outing import findings, run_session
from blockpost_host.soak.expanders import on_expanders
from blockpost_host.soak.layouts import random_layout

_MINUTES = 30
_COUNTED = ("keep=1", "bias=no", "stop=entry", "controlled", "reversing", "mcp23017")
# Expanders are polled every 8 ms, so the emulator can skip no time: such sessions cost far more.
_EXPANDERS_EVERY = 100
_EXPANDER_MINUTES = 3
# With no fault to account for it, every remedy is a finding.
_FAULTLESS_EVERY = 7


@dataclass
class Trial:
    seed: int
    layout: Layout
    minutes: int

    @property
    def faults(self) -> bool:
        return self.seed % _FAULTLESS_EVERY > 0

    @property
    def train_hours(self) -> float:
        return len(self.layout.plan.cabs) * self.minutes / 60


@dataclass
class Outcome:
    seed: int
    train_hours: float
    options: list[str]  # those of `_COUNTED` that its layout has
    cpu_seconds: float = 0.0
    block_entries: int = 0
    faults: Counter[str] = field(default_factory=Counter)
    moves: Counter[str] = field(default_factory=Counter)
    wrecks: int = 0
    unpreventable: Counter[str] = field(default_factory=Counter)  # by cause
    findings: list[str] = field(default_factory=list)


def trial_for(seed: int) -> Trial:
    lines = random_layout(seed)
    layout = build_layout(lines)
    wiring = [] if seed % _EXPANDERS_EVERY else on_expanders(layout.plan)
    if wiring:
        # Wired so, `check` wants time for a turnout's motor to get home after a power cut.
        lines = [line.replace("clear_delay=1", "clear_delay=3") for line in lines]
        return Trial(seed, build_layout(lines + wiring), _EXPANDER_MINUTES)
    return Trial(seed, layout, _MINUTES)


def run_trial(seed: int, story: list[str] | None = None) -> Outcome:
    began = time.process_time()
    trial = trial_for(seed)
    words = {word for line in trial.layout.lines for word in line.split()}
    outcome = Outcome(seed, trial.train_hours, [word for word in _COUNTED if word in words])
    trains, length_ms = len(trial.layout.plan.cabs), trial.minutes * 60_000
    try:
        report = run_session(trial.layout, trains, length_ms, seed, trial.faults, story)
    except Exception:  # a crash of the firmware is a finding like any other
        outcome.findings.append(traceback.format_exc())
    else:
        outcome.block_entries = sum(report["block_entries"])
        outcome.faults.update(fault["line"].split()[1] for fault in report.get("faults", ()))
        outcome.moves.update(report["moves"])
        outcome.wrecks = sum(lift["why"] == "wrecked" for lift in report.get("lifted", ()))
        outcome.unpreventable.update(event["cause"] for event in report["unpreventable"])
        outcome.findings += findings(report)
        outcome.findings += [f"train {n} starved: {report['why'][n]}" for n in report["starved"]]
    outcome.cpu_seconds = time.process_time() - began
    return outcome
