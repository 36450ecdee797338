"""One slip gives one message, on its own line, with its cause and the likely fix."""

from pathlib import Path

import pytest

from blockpost.compat import load
from blockpost.layout import kinds
from blockpost.layout.kinds import chip
from blockpost.layout.statement import KINDS, Statement, kind_module
from helpers import mistakes

GOOD = (Path(__file__).parent / "every_kind.layout").read_text(encoding="utf-8")

SLIPS = [
    ("block Y1", "blok Y1", "unknown statement blok; did you mean block?"),
    ("block Y1", 'block "Y1', "quote is not closed"),
    ("block Y1", "block: Y1", "did you mean block?"),
    ("block Y1", "block Y1 colour=red", "unknown block key colour; use stop, length"),
    ("block Y1", "block Y1 east yard lead", "a name has no spaces"),
    ("block Y1", "block Y1 start=yes", "start takes no value"),
    ("block Y1", "block Y1 stop=sensr", "did you mean sensor?"),
    ("block Y1", "block Y1 length=1,200", "a whole number, with no decimal point or comma"),
    ("throw=1", "throw=1,200", "the comma is unclear; write 1200 or 1.200"),
    ("track N1 N2", "track N1 - N2", "with no dash"),
    ("cab 10", "cab10", "put a space before the name: cab 10"),
    ("turnout T1", "points T1", "did you mean turnout?"),
    ("block Y1", "// block Y1", "a comment starts with #"),
    ("approach=RT", "approach=GOODS", "no block GOODS; if it is new, add the line: block GOODS"),
    ("block Y1", "block Y1 length=", "length= has no value"),
    ("block Y1", "block Y1 length=99 length=98", "given twice"),
    ("track N1 N2", "trak N1 N2", "did you mean track?"),
    ("track N1 N2", "track N1 > N2", "holds '>'"),
    ("LOOP reversing", "LOOP reversng", "did you mean reversing?"),
    ("LOOP reversing", "LOOP reversing=yes", "takes no value"),
    ("block LOOP", "blck LOOP", "did you mean block?"),
    ("turnout T1", "turnot T1", "did you mean turnout?"),
    ("at=OS.east", "att=OS.east", "did you mean at?"),
    ("at=OS.east", "at OS.east", "write at=VALUE"),
    ("at=OS.east", "at=OS", "write OS.east or OS.west"),
    ("at=OS.east", "at=OS.normal", "unknown block end normal"),
    ("at=OS.east", "at=RT.east", "already joined to OS.west on line 8"),
    ("at=OS.east", "at=T2.reverse", "circle"),
    ("at=OS.east", "", "turnout needs at="),
    ("at=T1.reverse", "at=T1.revers", "did you mean reverse?"),
    ("normal=N1", "normal=Y2", "already joined"),
    ("normal=LOOP", "normal=LOP", "no block LOP; did you mean LOOP?"),
    ("normal=N5", "normal=DE", "write DE.normal or DE.reverse"),
    ("throw=1 timeout=3", "throw=1s timeout=1.5", "not a plain number"),
    ("throw=1", "throw=4", "timeout= is shorter than throw="),
    ("slow=20", "slow=2O creep=18", "not a plain number"),
    ("slow=20", "slow=-1", "not a plain number"),
    ("slow=20", "slow=0", "use 1 to 200"),
    ("slow=20", "creep=16", "faster than slow=15"),
    ("format=1", "format=2", "upgrade"),
    ("cab 10", "cab 2", "already declared on line 5"),
    ("Q,S2", "Q,Q", "two different blocks"),
    ("N1,N2,N3", "N1,N3", "N1 does not lead on to N3"),
    ("N1,N2,N3", "N1 N2 N3", "a list has commas"),
    ("approach=RT", "approach=OS", "lies in the approach= block"),
    ("approach=RT", "approach=RTT", "did you mean RT?"),
    ("turnout=T1", "turnout=T9", "no turnout T9"),
    ("turnout=XN", "turnout=T1", "already worked by autoswitch A1"),
    ("mate=XS", "mate=XN", "the lock's own turnout"),
    ("west=N2,N3", "west=N2,N33", "no block N33"),
    ("east=N5", "", "lock needs east="),
]


@pytest.mark.parametrize(("right", "wrong", "cause"), SLIPS)
def test_one_slip_is_one_mistake(right, wrong, cause):
    line = GOOD[: GOOD.index(right)].count("\n") + 1
    found = mistakes(GOOD.replace(right, wrong, 1))
    assert len(found) == 1, found
    assert found[0][0] == line
    assert cause in found[0][1]


def test_unrelated_mistakes_come_in_one_pass():
    found = mistakes("""
        signal S at=SIDNG.east
        blok Z
        track A SIDING
        join A.west SIDING.west
        option pace=1
        block C colour=red
        join C.east SIDING.east
        wire block A detector=GP24
    """)
    assert [line for line, _ in found] == [1, 2, 4, 5, 6, 7, 8]
    assert found[0][1] == "no block SIDNG; did you mean SIDING?"


def test_a_misspelt_leg_does_not_also_break_its_single_track():
    text = "block A\nblock BAY\nturnout T at=A.east normal=BAI\nsingle S blocks=A,BAY"
    assert mistakes(text) == [(3, "no block BAI; did you mean BAY?")]


def test_an_unreadable_chip_is_not_missed_again_by_its_wires():
    assert len(mistakes("block A\nchip IN 74hc16\nwire block A detector=!IN.0")) == 1


def test_an_autoswitch_cannot_work_a_hand_turnout():
    assert "worked by hand" in mistakes(GOOD.replace("T1 feedback", "T1 hand"))[0][1]


@pytest.mark.parametrize("kind", KINDS)
def test_every_registered_kind_loads_and_its_example_parses(kind):
    example = Statement(kind_module(kind).EXAMPLE)
    assert (example.kind, example.mistakes) == (kind, [])


def test_every_kind_with_a_module_is_registered():
    modules = {path.stem for path in Path(kinds.__file__).parent.glob("[a-z]*.py")}
    assert modules - {"system"} == set(KINDS)


@pytest.mark.parametrize("chip_type", chip.TYPES)
def test_every_registered_chip_type_loads(chip_type):
    assert load("layout.parts." + chip_type.removeprefix("74")).KEYS


def test_a_space_in_a_pin_is_named():
    [(_, cause)] = mistakes("block A\nwire block A detector=GP 5")
    assert cause.startswith("5 stands alone")
