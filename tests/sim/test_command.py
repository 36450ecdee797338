import json
import sys

import pytest

from blockpost_host.cli import main
from blockpost_host.emulator.world import World
from blockpost_host.scenario.runner import run_scenario
from helpers import ROOT, SCENARIOS

OVAL = ROOT / "boards" / "oval" / "oval.layout"


@pytest.fixture
def sim(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["blockpost", "sim", *map(str, arguments)])
        with pytest.raises(SystemExit) as leaving:
            main()
        return leaving.value.code, *capsys.readouterr()

    return run


def test_json(sim):
    status, out, _ = sim(OVAL, "--trains", 2, "--minutes", 2, "--seed", 5, "--json")
    report = json.loads(out)
    assert status == 0 and report["violations"] == report["starved"] == []
    assert len(report["block_entries"]) == len(report["waiting_seconds"]) == 2
    assert sum(report["block_entries"]) > 0


def test_a_train_that_cannot_be_started_is_named(sim, monkeypatch):
    monkeypatch.setattr(World, "detected", lambda world, block: False)
    status, _, err = sim(OVAL)
    assert status == 1 and "train 1 cannot be started: block" in err


def test_a_violation_fails_the_session(sim, monkeypatch):
    monkeypatch.setattr(World, "push", lambda world, end: 30.0)  # live rails everywhere
    status, out, _ = sim(ROOT / "tests/scenarios/cabs/line.layout", "--trains", 1, "--minutes", 3)
    assert status == 1 and "Violations: 1\n  off_the_end at" in out


def test_a_lift_fails_the_session(sim, tmp_path):
    (tmp_path / "x.layout").write_text("cab 1\nblock A start")
    status, out, _ = sim(tmp_path / "x.layout", "--faults", "--minutes", 0.1)
    assert status == 1 and "Rescues: 1\n  lifted at" in out


@pytest.mark.parametrize(
    ("text", "arguments", "cause"),
    [
        ("cab 1\nblock A start\nblock C start\ntrack A B C", ["--trains", 2], "each needs a cab"),
        ("cab 1\ncab 2\nblock A start\ntrack A B", ["--trains", 2], "each needs a start block"),
        ("cab 1\ntrack A B", [], "each needs a start block"),
        ("cab 1\ncab 2\nblock A start\nblock B start\ntrack A B", ["--trains", 2], "every block"),
        ("cab 1\nblock A start", ["--scenario", "no/such.scenario"], "there is no folder"),
        ("cab 1\nblock A start", ["--trains", 0], "--trains"),
        ("cab 1\nblock A start", ["--minutes", "nan"], "--minutes"),
    ],
)
def test_bad_usage(sim, tmp_path, text, arguments, cause):
    (tmp_path / "x.layout").write_text(text)
    status, out, err = sim(tmp_path / "x.layout", *arguments)
    assert (status, out) == (2, "") and cause in err


def test_faults_replay_exactly(sim):
    arguments = OVAL, "--faults", "--minutes", 4, "--json", "--seed"
    status, out, _ = sim(*arguments, 2)
    report = json.loads(out)
    assert status == 0 and report["violations"] == report["stranded"] == []
    assert len(report["faults"]) >= 2
    assert out == sim(*arguments, 2)[1]
    assert report["faults"] != json.loads(sim(*arguments, 3)[1])["faults"]


def test_a_session_is_kept_as_a_scenario_that_ends_the_same(sim, tmp_path):
    path = tmp_path / "kept here.scenario"
    arguments = SCENARIOS / "cabs" / "line.layout", "--faults", "--minutes", 3, "--scenario", path
    report = json.loads(sim(*arguments, "--json")[1])
    assert "fault wrap" in path.read_text()
    with path.open("a") as file:
        for name, entries in zip(report["trains"], report["block_entries"], strict=True):
            file.write(f"expect train {name} entries={entries}\n")
    run_scenario(path)
    status, _, err = sim(*arguments)
    assert status == 2 and "exists already" in err


def test_the_report_says_what_holds_a_starved_train_and_what_was_not_tested(sim, tmp_path):
    (tmp_path / "x.layout").write_text("cab 1\nblock A start\ntrack B C")
    out = sim(tmp_path / "x.layout", "--minutes", 16)[1]
    assert "train 1, at the end: rule 1F: the track ends" in out
    assert "no train went there: B, C\n" in out
