"""What must hold on any valid layout. Every case comes from a seed."""

import random
from collections import Counter

import pytest
import typer

from blockpost.logic.occupancy import Occupancy
from blockpost_host.emulator.session import Session
from blockpost_host.files import build_layout
from blockpost_host.formatting import canonical_lines
from blockpost_host.oversights import oversights
from blockpost_host.sim.operations import Operations
from blockpost_host.sim.outing import findings, run_session
from blockpost_host.soak.__main__ import soak
from blockpost_host.soak.layouts import random_layout
from blockpost_host.soak.trial import trial_for

MINUTE = 60_000


def test_random_layouts_are_valid_and_have_all_sorts_of_track():
    words = Counter()
    for seed in (*range(18), 100, 200):
        layout = trial_for(seed).layout
        assert layout.warnings == list(oversights(layout.plan)) == []
        words.update({word for line in layout.lines for word in line.split()})
    sorts = "turnout reversing single crossing signal controlled exit lock autoswitch mcp23017"
    sorts += " keep=1 bias=no stop=entry stop=sensor"
    assert [word for word in sorts.split() if words[word] < 2] == []


@pytest.mark.parametrize("seed", (1, 2))
def test_random_layouts_run_safely(seed):
    layout = build_layout(random_layout(seed))
    report = run_session(layout, len(layout.plan.cabs), 3 * MINUTE, seed)
    assert findings(report) == report["unpreventable"] == []
    assert sum(report["block_entries"]) >= 8


@pytest.mark.parametrize("seed", range(5, 7))
def test_random_layouts_survive_faults(seed):
    layout = build_layout(random_layout(seed))
    report = run_session(layout, len(layout.plan.cabs), 3 * MINUTE, seed, faults=True)
    assert report["faults"] and findings(report) == []


def meaning(plan):
    """All that the firmware takes from a layout, but for the lines on which it was said."""
    tables = {
        kind: (table.names, {key: list(table[key]) for key in table.columns if key != "line"})
        for kind, table in plan.tables.items()
        if len(table)
    }
    leads = {key: list(leads) for key, leads in plan.wiring.leads.items()}
    return plan.name, plan.options, tables, list(plan.joint), leads


def untidy(lines, chance):
    for line in lines:
        kind, *words = line.split()
        pairs = [word for word in words if "=" in word]
        chance.shuffle(pairs)
        words = [chance.choice((kind, kind.upper())), *(w for w in words if "=" not in w), *pairs]
        gap = chance.choice((" ", "\t", "   "))
        yield gap + gap.join(words) + chance.choice(("", " # a note", "#x=1"))
        yield from [""] * chance.choice((0, 0, 2))


@pytest.mark.parametrize("seed", (0, 1, 2, 3))
def test_what_fmt_prints_reads_back_the_same(seed):
    layout = trial_for(seed).layout
    tidy = canonical_lines(build_layout(list(untidy(layout.lines, random.Random(seed)))))
    again = build_layout(tidy)
    assert meaning(again.plan) == meaning(layout.plan)
    assert canonical_lines(again) == tidy


def event_log(runtime):
    layout = build_layout(random_layout(9))
    with Session(layout, runtime) as session:
        session.settle()
        events = []
        session.on_notice.append(lambda text: events.append((session.clock.now, text)))
        session.order("watch")
        operations = Operations(session, 2, seed=9, faults=True)
        operations.advance(2 * MINUTE)
        return events, operations.mishaps.log


@pytest.mark.parametrize("runtime", ["micropython"], indirect=True)
def test_micropython_logs_the_same_events_as_cpython(runtime):
    events, faults = event_log("cpython")
    assert len(events) > 100 and len(faults) >= 2
    assert event_log(runtime) == (events, faults)


def test_the_soak_reports_and_keeps_what_fails(monkeypatch, capsys, tmp_path):
    def crash(*_):
        raise IndexError("a slip in the firmware")

    monkeypatch.setattr(Occupancy, "_patience_over", crash)
    monkeypatch.setattr(Occupancy, "_steady", crash)
    with pytest.raises(typer.Exit) as leaving:
        soak(hours=0.1, seed=3, jobs=1, keep=tmp_path)
    out = capsys.readouterr().out
    assert leaving.value.exit_code == 1 and "a slip in the firmware" in out and "Findings: 1" in out
    assert (tmp_path / "soak3.scenario").read_text().startswith("use soak3.layout\nat ")
