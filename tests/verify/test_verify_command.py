"""`blockpost verify`, and the scenarios that it writes, as a user runs them."""

import json
import re

import pytest

from blockpost_host.cli import main

PAIR = "cab 1\ncab 2\nblock A start\nblock B start\ntrack A B\n"
HASTY = "cab 1\ncab 2\nblock A start\nblock C start\ntrack A B C\n"


@pytest.fixture
def blockpost(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line, layout=None):
        if layout:
            (tmp_path / "my line.layout").write_text(layout)
        words = ["my line.layout" if word == "LAYOUT" else word for word in line.split()]
        monkeypatch.setattr("sys.argv", ["blockpost", *words])
        with pytest.raises(SystemExit) as ending:
            main()
        out, err = capsys.readouterr()
        return ending.value.code, json.loads(out) if "--json" in words else out + err

    return run


def test_a_proof_warns_of_a_deadlock_and_names_its_trains(blockpost):
    status, report = blockpost("verify LAYOUT --json", PAIR)
    assert (status, report["result"], report["trains"], report["notes"]) == (0, "proved", 2, [])
    assert report["states"] > 20
    assert [(d["trains"], d["blocks"]) for d in report["deadlocks"]] == [(["1", "2"], ["A", "B"])]
    assert "deadlock: train 1 (eastbound in block A) and train 2" in blockpost("verify LAYOUT")[1]


def test_the_runs_that_are_given_up_are_counted_beside_the_result(blockpost):
    given_up = blockpost("verify LAYOUT --json", PAIR)[1]["given_up"]
    assert all(
        given_up[cause] for cause in ("cars_left_unseen", "engines_coupled", "start_misfits")
    )
    lines = blockpost("verify LAYOUT")[1].splitlines()
    assert "proved" in lines[0] and lines[0].endswith(f"; {sum(given_up.values()):,} runs given up")
    assert f"given up, {given_up['move_limit']} runs: more switching moves" in "".join(lines)


def test_forestalling_into_another_trains_unseen_cars_is_counted(blockpost):
    layout = "option keep=1\ncab 1\ntrack A B C\n"
    report = blockpost("verify LAYOUT --json --moves 0", layout)[1]
    assert report["result"] == "proved" and report["given_up"]["unseen_cars_met"]


def test_more_moves_follow_more_runs(blockpost):
    few, all_ = (
        blockpost(f"verify LAYOUT --json --trains 1 --moves {n}", PAIR)[1] for n in (0, 50)
    )
    assert (few["moves"], all_["moves"]) == (0, 50) and few["states"] < all_["states"]
    assert few["given_up"]["move_limit"] > all_["given_up"]["move_limit"] == 0


def test_the_runs_that_a_limit_cuts_short_are_counted(blockpost):
    report = blockpost("verify LAYOUT --json --megabytes 0.01", PAIR)[1]
    assert 0 < report["given_up"]["search_ended"] < report["states"]


def test_gridlocks_that_need_no_head_on_meeting_come_first(blockpost):
    oval = "cab 1\ncab 2\nblock A start\nblock C start\ntrack A B C A\n"
    deadlocks = blockpost("verify LAYOUT --json --moves 0", oval)[1]["deadlocks"]
    head_on = [deadlock["head_on"] for deadlock in deadlocks]
    assert head_on == sorted(head_on) and set(head_on) == {False, True}
    assert "its tail in" in deadlocks[0]["text"] and "option stop=clear" in deadlocks[0]["text"]


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("track A B A\ncab 2\n", "so add a block"),
        ("track A B A\n", "waits for itself"),
        ("track A X Y A\ncrossing K blocks=X,Y\noption stop=clear\n", "waits for itself"),
    ],
)
def test_a_loop_with_no_room_is_a_gridlock(blockpost, layout, words):
    deadlocks = blockpost("verify LAYOUT --json --moves 0", "cab 1\n" + layout)[1]["deadlocks"]
    assert any(words in d["text"] and not d["head_on"] for d in deadlocks), deadlocks


def test_a_block_must_be_as_long_as_check_says_that_a_cab_needs(blockpost):
    short = "cab 1\nblock A start length=100\ntrack A B\n"
    needed = int(re.search(r"needs (\d+) to stop", blockpost("check LAYOUT", short)[1])[1])
    layouts = [short.replace("100", str(length)) for length in (needed - 1, needed)]
    statuses = [blockpost("verify LAYOUT --trains 1 --moves 0", text)[0] for text in layouts]
    assert statuses == [1, 0]


def test_a_deadlock_names_a_tail_that_lies_in_another_block(blockpost):
    loop = "cab 1\ncab 2\nblock W start\nblock E start\nblock M\nblock S\n"
    loop += "turnout 1 at=W.east normal=M reverse=S\nturnout 2 at=E.west normal=M reverse=S\n"
    texts = [d["text"] for d in blockpost("verify LAYOUT --json --moves 0", loop)[1]["deadlocks"]]
    assert "M, its tail in block W) and train 2 (westbound in block S, its tail in" in texts[0]


def test_what_is_supplied_is_said(blockpost):
    status, text = blockpost("verify LAYOUT", "track A B\n")
    assert status == 0
    assert all(words in text for words in ("no cab", "unpowered stock", "too few start blocks"))


@pytest.mark.parametrize(
    ("options", "layout", "reason"),
    [
        ("--seconds 0.0001", PAIR, "time limit"),
        ("--megabytes 0.01", PAIR, "memory limit"),
        (
            "--trains 1 --moves 0",
            PAIR + "block C length=100\ntrack B C\n",
            "block C is 100 ft long",
        ),
        ("--trains 1", PAIR + "option bias=no\n", "bias=no"),
    ],
)
def test_a_limit_or_a_broken_assumption_is_never_a_proof(blockpost, options, layout, reason):
    status, report = blockpost(f"verify LAYOUT --json {options}", layout)
    assert (status, report["result"]) == (1, "incomplete")
    assert reason in report["reasons"][0]


def test_a_violation_is_a_scenario_that_fails_until_the_layout_is_mended(blockpost, tmp_path):
    (tmp_path / "found").mkdir()
    hasty = HASTY + "option dead_time=0.001 pulse=0.005\n"
    status, report = blockpost("verify LAYOUT --json --scenario found/a.scenario", hasty)
    assert (status, report["result"]) == (1, "violated")
    assert report["scenario"] == (tmp_path / "found/a.scenario").read_text()
    assert report["scenario"].count("\nstep ") == 5  # place and start both, and free the block
    status, text = blockpost("test found/a.scenario")
    assert status == 1 and "violation: two_cabs_on_block" in text
    assert blockpost("test found/a.scenario", HASTY)[0] == 0


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("step train 1 goes", "put the line `abstract` first"),
        ("abstract\nstep train 1 flies", "no such step"),
        ("abstract trains=0", "there must be a train"),
        ("abstract trains=two", "write: abstract"),
    ],
)
def test_a_slip_in_a_scenario_does_not_pass(blockpost, tmp_path, lines, cause):
    (tmp_path / "a.scenario").write_text(f'use "my line.layout"\n{lines}\n')
    status, text = blockpost("test a.scenario", PAIR)
    assert status == 1 and cause in text


@pytest.mark.parametrize(
    "options",
    ["--trains 0", "--trains 3", "--span 1", "--moves -1", "--seconds nan", "--scenario LAYOUT"],
)
def test_bad_usage(blockpost, options):
    assert blockpost(f"verify LAYOUT {options}", PAIR)[0] == 2


def test_an_incomplete_result_says_how_far_it_got(blockpost):
    assert (
        "steps has a violation; to get further"
        in blockpost("verify LAYOUT --megabytes 0.01", PAIR)[1]
    )
    text = blockpost("verify LAYOUT --trains 1", PAIR + "option bias=no\n")[1]
    assert "No proof is possible: with bias=no" in text and "no state has a violation" in text


def test_only_an_earlier_violation_is_written_over(blockpost, tmp_path):
    hasty = HASTY + "option dead_time=0.001 pulse=0.005\n"
    (tmp_path / "mine.scenario").write_text("wait 1\n")
    assert blockpost("verify LAYOUT --scenario mine.scenario", hasty)[0] == 2
    assert (tmp_path / "mine.scenario").read_text() == "wait 1\n"
    assert [blockpost("verify LAYOUT --scenario new.scenario")[0] for _ in range(2)] == [1, 1]
    assert "there is no folder" in blockpost("verify LAYOUT --scenario no/a.scenario", PAIR)[1]
