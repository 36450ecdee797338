"""The commands that read a layout or a scenario, as a user runs them."""

import pytest

from blockpost_host.cli import main
from blockpost_host.scenario.runner import ScenarioFailed, run_lines

LINE = "cab 1\nblock A start\ntrack A B C\n"


@pytest.fixture
def blockpost(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.layout").write_text(LINE)
    (tmp_path / "bad.layout").write_text(LINE + "signal S at=BB.east\n")
    (tmp_path / "half.layout").write_text("track A B\nwire block A detector=GP2\n")
    (tmp_path / "notes.layout.txt").write_text(LINE)
    (tmp_path / "panel.xml").write_text('<?xml version="1.0"?>\n<layout-config/>\n')
    (tmp_path / "good.scenario").write_text("use good.layout\nrefuse strat 1 A east\n")
    (tmp_path / "bad.scenario").write_text("use good.layout\nexpect block A occupied=yes\n")

    def run(line):
        monkeypatch.setattr("sys.argv", ["blockpost", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, "".join(capsys.readouterr())

    return run


@pytest.mark.parametrize(
    ("line", "status", "text"),
    [
        ("check good.layout", 0, "ok, 3 blocks, 1 cab"),
        ("check bad.layout", 1, "bad.layout:4: no block BB; did you mean B?"),
        ("check half.layout", 0, "half.layout:1: warning: block B is not fully wired"),
        ("check absent.layout", 2, "cannot be read"),
        ("check", 2, "Missing argument"),
        ("check good", 2, "did you mean good.layout?"),
        ("wire godo.layout", 2, "did you mean good.layout?"),
        ("check notes.layout", 2, "did you mean notes.layout.txt?"),
        ("check .", 2, "it is a folder; did you mean bad.layout?"),
        ("check boards/oval/oval.layout", 2, "run: blockpost examples"),
        ("check good.scenario", 1, "good.scenario:1: this is a scenario"),
        ("wire good.scenario", 1, "good.scenario:1: this is a scenario"),
        ("check panel.xml", 1, "use: blockpost import"),
        ("test good.layout", 1, "good.layout:1: this is a line of a layout"),
        ("test good", 2, "did you mean good.scenario?"),
        pytest.param("test " + "a" * 300, 2, "no such scenario", id="long name"),
        pytest.param("wire good.layout --html " + "a" * 300, 2, "too long", id="long output"),
        ("help", 0, "blockpost examples"),
        ("help wire", 0, "--html"),
        ("check -h", 0, "List every mistake"),
        ("pull --port absent", 1, "there is no such port"),
        ("fmt good.layout", 0, LINE),
        ("fmt bad.layout", 1, "bad.layout:4:"),
        ("test good.scenario", 0, "good.scenario:2: warning: it was refused only for how"),
        ("test bad.scenario good.scenario", 1, "1 passed, 1 failed"),
        ("test absent.scenario", 2, "no such scenario"),
        ("test good.scenario --runtime abacus", 2, "abacus"),
    ],
)
def test_exit_status(blockpost, line, status, text):
    code, printed = blockpost(line)
    assert code == status
    assert text in printed


@pytest.mark.parametrize(
    ("text", "warnings"),
    [
        (LINE, []),
        ("block A start\ntrack A B", ["1: warning: there is no cab"]),
        ("cab 1\ntrack A B", ["2: warning: no cab can take up a train"]),
        (
            "cab 1\nblock Yard start\ntrack Yrad B",
            [
                "2: warning: block Yard is joined to no other track; is it the same as Yrad?",
                "3: warning: no train can reach block Yrad",
            ],
        ),
        (LINE + "block P start\ntrack P Q", []),
        (LINE + "track P Q\ncrossing X blocks=B,Q", []),
        (LINE + "block SPUR\nturnout T at=C.east reverse=SPUR", []),
    ],
)
def test_check_warns_of_what_keeps_trains_from_running(blockpost, tmp_path, text, warnings):
    (tmp_path / "x").write_text(text)
    code, printed = blockpost("check x")
    found = [line for line in printed.splitlines() if "warning" in line]
    assert code == 0
    for line, warning in zip(found, warnings, strict=True):
        assert line.startswith("x:" + warning)


def test_fmt_writes_only_when_asked_and_keeps_the_old_file(blockpost, tmp_path):
    untidy = LINE.replace("track A", "TRACK   a")
    (tmp_path / "x").write_text(untidy)
    assert blockpost("fmt x") == (0, LINE)
    assert "the old file is x.bak" in blockpost("fmt x --write")[1]
    assert "nothing changed" in blockpost("fmt x --write")[1]
    assert [path.read_text() for path in sorted(tmp_path.glob("x*"))] == [LINE, untidy]


@pytest.mark.parametrize("slip", ["--html bad.layout", "--csv good.scenario", "--html --write"])
def test_a_slip_never_puts_the_sheet_in_the_wrong_file(blockpost, tmp_path, slip):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert blockpost("wire good.layout " + slip)[0] == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_sheet_replaces_an_earlier_sheet(blockpost):
    for _ in range(2):
        assert "the sheet is saved" in blockpost("wire good.layout --html good.layout.html")[1]


def test_examples_land_where_the_manual_says_and_keep_edits(blockpost, tmp_path):
    assert blockpost("examples")[0] == 0
    assert "2 passed, 0 failed" in blockpost("test boards/oval")[1]
    (tmp_path / "boards/oval/oval.layout").write_text(LINE)
    assert "kept  boards/oval/oval.layout" in blockpost("examples")[1]
    assert (tmp_path / "boards/oval/oval.layout").read_text() == LINE
    assert blockpost("examples good.layout")[0] == 2


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "my line.layout").write_text(LINE)
    return lambda *lines: run_lines(["use my line.layout", *lines], "s", tmp_path)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("expect block A occupied=yes", "expected block A occupied=yes, but found occupied=no"),
        ("expect block A ocupied=no", "did you mean occupied"),
        ("expect block Z occupied=no", "no block Z"),
        ("until block A occupied=yes within=2", "after 2 s, expected block A occupied=yes"),
        ("expect block A", "write: expect"),
        ("ocupy A", "did you mean occupy"),
        ("strat 1 A east", "did you mean start"),
        ("start 1 B east", "refused"),
        ("why lock L1", "no lock L1"),
        ("refuse show cab 1", "should have been refused"),
        ("refuse", "write: refuse COMMAND"),
        ("refuse # nothing", "write: refuse COMMAND"),
        ("refuse occupy Z", "no block Z"),
        ("wait soon", "not a plain number"),
        ("input cab 1 throtle=3", "did you mean throttle"),
        ("speed=3", "must follow a statement"),
        ("use absent.layout", "cannot be read"),
    ],
)
def test_a_scenario_fails_with_line_and_cause(scenario, line, cause):
    with pytest.raises(ScenarioFailed, match=f"(?s)^s:2: .*{cause}"):
        scenario(line)


@pytest.mark.parametrize("command", ['block "D', "x" * 5000, "frobnicate", "???", "a=b=c"])
def test_refuse_passes_whatever_the_console_refuses(scenario, command):
    assert len(scenario("Refuse\t" + command, "expect cab 1 state=idle")) <= 1


def test_every_line_but_expect_and_wait_takes_a_fifth_of_a_second(scenario):
    timed = ["show cab 1", "refuse release 9"] * 5
    untimed = ["expect block A occupied=yes", "# comment", ""] * 5
    ending = ["wait 2,6", "expect block A occupied=yes", "wait 0.4", "expect block A occupied=no"]
    assert scenario("occupy A", "vacate A", *timed, *untimed, *ending) == []
