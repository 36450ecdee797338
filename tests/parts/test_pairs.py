"""Pairs whose ends lie opposite ways."""

from pathlib import Path

import pytest

from blockpost_host.control_table import control_table
from blockpost_host.files import build_layout, load_layout
from blockpost_host.jmri.convert import convert
from helpers import SCENARIOS, lines_of, play
from jmri.test_import import arms, panel, turnout

LAYOUT = SCENARIOS / "hardware" / "opposite-pair.layout"
PANEL = (Path(__file__).parent / "opposite-crossover.xml").read_text()
ENDS = "".join(f"block {name}\n" for name in ("N1", "N2", "S1", "S2", "D", "E"))
CROSSOVER = """
cab 1
block N1 start
block N2
block S1
block S2
turnout TA at=N1.east normal=N2 reverse=TB.normal pair=TB feedback
turnout TB at=S2.west reverse=S1 feedback
"""
OVALS = """
cab 1
cab 2
block A start
block C start
track N2 A B N1
track S2 C D S1
turnout TA at=N1.east normal=N2 reverse=TB.normal pair=TB feedback
turnout TB at=S2.west reverse=S1 feedback
"""


def opposed(lines):
    return [bool(flag) for flag in build_layout(lines).plan.turnouts["opposed"]][:2]


@pytest.mark.parametrize(
    ("first", "second", "more", "expected"),
    [
        ("normal=N2 reverse=TB.reverse", "normal=S1", "", False),
        ("reverse=N2 normal=TB.normal", "reverse=S1", "", False),
        ("reverse=N2 normal=TB.reverse", "normal=S1", "", True),
        ("normal=N2 reverse=D", "reverse=S1 normal=E", "track D E", True),
        ("normal=N2 reverse=D", "reverse=S1 normal=TC.normal", "turnout TC at=D.east", True),
        ("normal=D reverse=E", "normal=E reverse=D", "", True),  # a passing loop
        ("normal=N2 reverse=TB.reverse", "normal=S1", "track N2 S1", False),
        ("normal=N2", "reverse=S1", "", False),  # nothing joins them
        ("normal=N2", "reverse=S1", "track N2 N1", False),
    ],
)
def test_the_legs_say_which_way_the_ends_lie(first, second, more, expected):
    text = f"turnout TA at=N1.east {first} pair=TB\nturnout TB at=S2.west {second}\n{more}"
    assert opposed(lines_of(ENDS + text)) == [expected] * 2


def test_a_throw_of_either_end_moves_the_other_the_opposite_way(railroad):
    session = railroad(LAYOUT.read_text())
    play(
        session,
        """
        throw TA normal
        wait 5
        expect turnout TB position=reverse
        occupy N1
        throw TB reverse
        refuse throw TB normal
        vacate N1
        wait 6
        throw TB normal
        wait 5
        expect turnout TA position=reverse
        route H XN
        wait 5
        expect signal H clear=yes
        expect turnout TB position=reverse locked=yes
        """,
    )
    assert "lies the opposite way" in " ".join(session.order("why turnout TA"))


def test_the_control_table_has_both_routes():
    routes = control_table(load_layout(LAYOUT).plan).routes
    assert {route.exit: route.turnouts for route in routes} == {
        "XS": {"TA": "reverse", "TB": "normal"},
        "XN": {"TA": "normal", "TB": "reverse"},
    }


@pytest.mark.parametrize(
    ("command", "text"), [("verify --trains 1", CROSSOVER), ("sim --trains 2 --minutes 4", OVALS)]
)
def test_trains_run_over_one(main, tmp_path, command, text):
    (tmp_path / "ring.layout").write_text(text)
    assert main([*command.split(), str(tmp_path / "ring.layout")]) == 0


@pytest.mark.parametrize(
    ("old", "new", "paired", "note"),
    [
        ("", "", True, ""),
        (' secondturnoutinverted="true"', "", True, "now lie opposite ways"),
        ('continuing="4"', 'continuing="2"', False, "move the opposite way"),
    ],
)
def test_import_pairs_them_as_the_legs_allow(tmp_path, old, new, paired, note):
    (tmp_path / "panel.xml").write_text(PANEL.replace(old, new))
    lines, notes = convert(tmp_path / "panel.xml", [], None)
    assert any("pair=" in line for line in lines) == paired
    assert opposed(lines) == [paired] * 2
    assert [note in line for line in notes if "opposite" in line] == [True] * bool(note)


def test_import_keeps_closed_as_normal_at_a_crossovers_inverted_end(tmp_path):
    keys = {"turnoutname": "LT1", "secondturnoutname": "LT2", "secondturnoutinverted": "true"}
    track = panel(turnout("J", "X", type="RH_XOVER", **keys), arms("J", "TURNOUT", "ABCD"))
    (tmp_path / "panel.xml").write_text(f"<layout-config>{track}</layout-config>")
    lines, _ = convert(tmp_path / "panel.xml", [], None)
    assert opposed(lines) == [True, True]
    assert any("turnout LT1 " in line and "reverse=LT2.normal" in line for line in lines)


def test_why_says_that_a_pair_is_half_set(railroad):
    session = railroad(
        """
        block N1
        block N2
        block S1
        block S2
        turnout TA at=N1.east normal=N2 reverse=TB.normal pair=TB feedback
        turnout TB at=S2.west reverse=S1 feedback
        """
    )
    said = " ".join(session.order("why turnout TB"))
    assert "should lie the opposite way, but is normal; throw either" in said
    play(session, "wait 5\nthrow TA normal\nwait 5")
    assert "TA, lies the opposite way" in " ".join(session.order("why turnout TB"))
