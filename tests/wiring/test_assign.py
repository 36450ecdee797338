"""`blockpost wire` finds pins, and never takes one away."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blockpost_host.errors import Failure
from blockpost_host.files import build_layout, read_lines
from blockpost_host.wiring.assign import assign
from blockpost_host.wiring.sheet import make_sheet
from blockpost_host.wiring.survey import Slot, label
from helpers import ROOT, lines_of, play, settled

OVAL = read_lines(ROOT / "boards/oval/oval.layout")


def railroad(cabs, blocks, *more):
    track = "track " + " ".join(f"B{n}" for n in range(blocks))
    return [f"cab {n + 1}" for n in range(cabs)] + ["block B0 start", track, *more]


def wired(lines, **options):
    """Every result must be complete, and stay as it is when wired again."""
    result = assign(lines, "x", **options)
    assert not build_layout(result.survey.lines, generate=False).unwired
    again = assign(result.survey.lines, "x", **options)
    assert (again.added, again.survey.lines) == (0, result.survey.lines)
    return result


def parts(result):
    return sorted(chip.part for chip in result.survey.plan.wiring.chips[1:])


def soldered(result):
    """What each pin does, in the sheet's words."""
    sections = make_sheet(result.survey, []).sections
    return {row.pin: (row.owner, row.purpose) for section in sections for row in section.rows}


def test_a_bare_oval_needs_only_the_pico():
    result = wired([line for line in OVAL if not line.startswith("wire")])
    assert parts(result) == []
    assert set(result.survey.leads) == set(wired(OVAL).survey.leads)


@pytest.mark.parametrize(
    ("cabs", "blocks", "expected"),
    [
        (1, 2, []),
        (3, 12, ["hc165", "hc595"]),
        (4, 12, ["hc165", "hc595", "mux"]),
        (9, 12, ["hc165", "hc595", "mux", "pca9685"]),
        (32, 3, ["hc165", "hc595", "mux", "mux", "pca9685", "pca9685"]),
    ],
)
def test_the_simplest_hardware_runs_a_train(cabs, blocks, expected):
    result = wired(railroad(cabs, blocks))
    assert parts(result) == expected
    session = settled("\n".join(result.survey.lines))
    play(session, f"place T B0 east length=100\ninput cab {cabs} start=on")
    play(session, f"input cab {cabs} throttle=30\nuntil cab {cabs} front=B1")


@settings(max_examples=15, deadline=None, derandomize=True, database=None)
@given(st.integers(1, 10), st.integers(2, 9), st.integers(0, 8), st.integers(0, 9), st.booleans())
def test_growing_changes_only_the_wires_that_are_listed(cabs, blocks, new_cabs, new_blocks, every):
    before = wired(railroad(cabs, blocks), everything=every)
    more = [f"cab {cabs + n + 1}" for n in range(new_cabs)] + [
        f"block N{n}" for n in range(new_blocks)
    ]
    after = wired(before.survey.lines + more, move=True)
    moved = dict(move.split(" from ")[1].split(" to ") for move in after.moves)
    now = soldered(after)
    for pin, use in soldered(before).items():
        assert now[moved.get(pin, pin)] == use
        assert moved.get(pin, pin).startswith("!") == pin.startswith("!")


def test_a_cab_that_sorts_first_takes_nobodys_relays():
    before = wired(railroad(2, 12))
    after = wired([*before.survey.lines, "cab 0"])
    assert soldered(before).items() < soldered(after).items()


def test_it_will_not_guess_whose_relays_are_whose():
    lines = railroad(3, 2, "wire cab 2 pwm=GP0", "wire block B0 relays=GP2,GP3")
    with pytest.raises(Failure, match="x:7: cannot tell which of cabs 1,2,3"):
        assign(lines, "x")
    lines[-1] = "wire block B0 relays=GP2,none,GP3"
    assert soldered(wired(lines))["GP3"] == ("block B0", "cab relay, cab 3")


def test_a_new_cab_may_not_renumber_a_relay_tree():
    with pytest.raises(Failure, match="cab 0 would take another cab's place"):
        assign([*wired(railroad(9, 2)).survey.lines, "cab 0"], "x")


def test_a_full_pico_moves_wires_only_if_asked():
    with pytest.raises(Failure, match="no pins left.*--move"):
        assign([*OVAL, "block E"], "x")
    assert len(wired([*OVAL, "block E"], move=True).moves) == 6


def test_new_objects_follow_the_layouts_habits():
    lines = railroad(1, 2, "wire block B0 detector=GP2 connect=GP3 disconnect=GP4")
    uses = soldered(wired(lines))
    assert [(pin[0], what) for pin, (owner, what) in uses.items() if owner == "block B1"] == [
        ("G", "detector"),
        ("G", "latching relay, connect coil, cab 1"),
        ("G", "latching relay, disconnect coil, cab 1"),
    ]


def test_none_declines_an_extra_but_not_a_need():
    result = wired(railroad(1, 2, "wire cab 1 pwm=none lamps=none"), everything=True)
    assert Slot("cab", 0, "pwm") in result.survey.leads
    assert Slot("cab", 0, "lamps") not in result.survey.leads


def test_an_outside_power_pack_gets_no_knob():
    result = wired(railroad(1, 2, "wire cab 1 limits=GP2-4"), everything=True)
    assert Slot("cab", 0, "throttle") not in result.survey.leads
    assert Slot("cab", 0, "polarity") in result.survey.leads


def test_spare_expander_pins_come_before_new_chips():
    more = ["bus I i2c sda=GP0 scl=GP1", "chip X mcp23017 bus=I"]
    assert parts(wired(railroad(2, 6, *more))) == ["mcp23017"]


def test_comments_and_names_survive():
    lines = lines_of("""
        cab 1   # mine
        track A B C D E F G H I J K L M N O P
        chip out mux select=GP2 signal=GP28   # takes the usual name
        wire   block A   detector=!GP9  # soldered already
    """)
    result = wired(lines)
    assert result.survey.lines[:3] == lines[:3]
    assert result.survey.lines[3].startswith("wire block A detector=!GP9 relays=!OUT2.")
    assert result.survey.lines[3].endswith("# soldered already")


def test_every_kind_can_be_wired():
    survey = wired(read_lines(ROOT / "tests/language/every_kind.layout")).survey
    owners = {label(survey.plan, slot.kind, slot.row) for slot in survey.leads}
    assert {"block Гора", "turnout XS", "signal Home", "cab 10", "system"} <= owners


@pytest.mark.parametrize("name", ["oval", "club", "station"])
def test_the_examples_are_fully_wired(name):
    assert assign(read_lines(ROOT / "boards" / name / f"{name}.layout"), name).added == 0


def test_optional_buttons_come_on_request_and_then_with_each_new_cab():
    def switchable(result):
        return [slot.row for slot in result.survey.leads if slot.key == "switching"]

    assert switchable(wired(railroad(2, 30))) == []
    full = wired(railroad(2, 30), everything=True)
    assert switchable(full) == [0, 1]
    assert switchable(wired([*full.survey.lines, "cab 3"])) == [0, 1, 2]
