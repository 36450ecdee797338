import os
import subprocess
import sys
import time

import pytest

from blockpost_host.cli import main
from blockpost_host.diagram.svg import render
from blockpost_host.files import build_layout, load_layout
from diagram.geometry import Drawing, lines_in, of_class
from diagram.railroads import railroad, tangle
from helpers import ROOT, lines_of, mistakes

LAYOUTS = sorted(
    path
    for folder in ("boards", "tests/scenarios", "tests/sim")
    for path in (ROOT / folder).rglob("*.layout")
)
SIDING = """
turnout T1 at=W.east normal=MAIN reverse=SIDING
turnout T2 at=E.west normal=MAIN reverse=SIDING
block W
block MAIN
block SIDING
block E
"""


def drawn(text, **options):
    plan = build_layout(lines_of(text) if isinstance(text, str) else text, generate=False).plan
    return Drawing(plan, render(plan, **options)).check()


@pytest.mark.parametrize("path", LAYOUTS, ids=lambda path: str(path.relative_to(ROOT)))
def test_every_example_keeps_the_rules(path):
    plan = load_layout(path, generate=False).plan
    assert not Drawing(plan, render(plan)).check().flyovers


@pytest.mark.parametrize("seed", range(30))
def test_track_joined_at_random_keeps_the_rules(seed):
    drawn(tangle(seed, 1 + seed % 20))


@pytest.mark.parametrize("seed", range(20))
def test_a_flat_railroad_needs_no_flyover(seed):
    assert not drawn(railroad(seed, 10 + 2 * seed)).flyovers


def test_a_thousand_blocks_are_quick_and_fill_a_wide_screen():
    plan = build_layout(railroad(1, 1000), generate=False).plan
    start = time.process_time()
    svg = render(plan)
    assert time.process_time() - start < 10
    drawing = Drawing(plan, svg).check()
    assert 1.2 < drawing.width / drawing.height < 2.6


def test_a_long_line_folds_unless_told_not_to():
    line = "track " + " ".join(f"B{number}" for number in range(100))
    folded, straight = drawn(line), drawn(line, aspect=None)
    places = [folded.place(name)[::-1] for name in folded.plan.blocks.names]
    assert places == sorted(places)
    assert len(folded.continuations) == 2 * (len({y for y, _ in places}) - 1) > 0
    assert not straight.continuations


def test_a_block_is_one_path_for_each_way_that_it_is_lined():
    drawing = drawn("""
        block OS
        turnout A at=OS.west
        turnout B at=OS.east
        turnout C at=B.reverse
    """)
    lined = {"A=normal", "B=reverse", "C=normal"}
    pieces = of_class(drawing.groups["block", "OS"], "track")
    lit = [piece for piece in pieces if set(piece.get("data-needs").split()) <= lined]
    assert [piece.get("data-part") for piece in lit] == ["west", "body", "east", "east"]
    points = [point for piece in lit for line in lines_in(piece) for point in line]
    assert [x for x, _ in points] == sorted(x for x, _ in points)


def test_a_double_slip_is_an_x():
    drawing = drawn("block X\nturnout W at=X.west\nturnout E at=X.east")
    assert of_class(drawing.groups["block", "X"], "slip")
    west, east = (drawing.tip(drawing.plan.leg(turnout, 1)) for turnout in (0, 1))
    middle = drawing.tip(0)
    assert (west[1] - middle[1]) * (east[1] - middle[1]) < 0
    assert drawing.tip(1)[0] - middle[0] < 6


def test_a_scissors_takes_two_rows():
    drawing = drawn("""
        turnout A at=NW.east normal=C.normal reverse=D.reverse
        turnout B at=SW.east normal=D.normal reverse=C.reverse
        turnout C at=NE.west
        turnout D at=SE.west
        block NW
        block SW
        block NE
        block SE
    """)
    assert len({a[1] for _, (a, b) in drawing.segments if a[1] == b[1]}) == 2
    assert not drawing.flyovers


@pytest.mark.parametrize(
    ("hints", "above"),
    [
        ("", False),
        ("draw SIDING side=above", True),
        ("draw siding side=below", False),
        ("draw MAIN side=below", True),
        ("draw SIDING row=1\ndraw MAIN row=2", True),
        ("draw SIDING x=300 y=80\ndraw MAIN x=300 y=120", True),
        ("draw SIDING x=300 y=160\ndraw MAIN x=300 y=120", False),
    ],
)
def test_hints_choose_the_side(hints, above):
    drawing = drawn(SIDING + hints)
    assert (drawing.place("SIDING")[1] < drawing.place("MAIN")[1]) == above


def test_hints_choose_where_an_oval_starts_and_which_piece_is_first():
    drawing = drawn("track A B C D A\ndraw C x=10\ndraw A x=400")
    assert sorted("ABCD", key=drawing.place) == list("CDAB")
    drawing = drawn("track A B\ntrack C D\ndraw A row=2\ndraw C row=1")
    assert drawing.place("C")[1] < drawing.place("A")[1]


def test_a_hint_must_name_a_block():
    assert mistakes("block MAIN\ndraw MIAN row=1") == [(2, "no block MIAN; did you mean MAIN?")]


def test_a_tag_has_room_for_a_cab_with_a_long_name():
    drawing = drawn([*tangle(5, 8), "cab BLUE_GOOSE"])
    widths = [int(tag.get("width")) for tag in of_class(drawing.root, "tag")]
    assert min(widths) >= 8 * len("BLUE_GOOSE>")


def test_a_title_stays_text():
    title = "</text><script>go()</script> & 'Söhne'"
    drawing = drawn(f'layout x format=1 title="{title}"\nblock A')
    assert [text.text for text in of_class(drawing.root, "title")] == [title]


def test_the_command_writes_the_same_bytes_in_every_process(tmp_path):
    layout = tmp_path / "a.layout"
    layout.write_text("\n".join(tangle(3, 12)), encoding="utf-8")
    command = [sys.executable, "-m", "blockpost_host", "draw", layout]
    setting = {"PYTHONHASHSEED": "7", "PYTHONIOENCODING": "ascii"}
    written = subprocess.run(command, env=os.environ | setting, capture_output=True, check=True)
    assert written.stdout.decode() == render(load_layout(layout, generate=False).plan)


@pytest.mark.parametrize(
    ("line", "status", "text"),
    [
        ("a.layout -o a.svg", 0, ""),
        ("a.layout --no-fold", 0, "<svg"),
        ("a.layout -o a.layout", 2, "is the layout itself"),
        ("a.layout -o a.PNG", 2, "name it a.svg"),
        ("a.layout -o b.layout", 2, "would replace it"),
        ("a.layout -o absent/a.svg", 2, "cannot be written"),
        ("absent.layout", 2, "cannot be read"),
    ],
)
def test_the_command(line, status, text, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.layout").write_text("track A B\n")
    (tmp_path / "b.layout").write_text("track C D\n")
    monkeypatch.setattr("sys.argv", ["blockpost", "draw", *line.split()])
    with pytest.raises(SystemExit) as ending:
        main()
    assert ending.value.code == status
    assert text in "".join(capsys.readouterr())
    assert (tmp_path / "a.layout").read_text() == "track A B\n"
    assert (tmp_path / "b.layout").read_text() == "track C D\n"
    assert (tmp_path / "a.svg").exists() == ("-o a.svg" in line)
