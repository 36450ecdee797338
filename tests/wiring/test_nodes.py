"""`blockpost wire` on the C/MRI nodes that a layout declares."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blockpost_host.errors import Failure
from blockpost_host.files import build_layout, read_lines
from blockpost_host.wiring.assign import assign
from blockpost_host.wiring.sheet import make_sheet
from helpers import ROOT, play, settled


def railroad(cabs, blocks, nodes, *more):
    return [
        *(f"cab {n + 1}" for n in range(cabs)),
        "track " + " ".join(f"B{n}" for n in range(blocks)),
        "block B0 start",
        "bus LINK uart tx=GP4 rx=GP5",
        *(f"chip N{n} smini bus=LINK address={n}" for n in range(nodes)),
        *more,
    ]


def wired(lines, **options):
    """Every result must pass `check`, and stay as it is when wired again."""
    result = assign(lines, "x", **options)
    assert not build_layout(result.survey.lines, generate=False).unwired
    assert assign(result.survey.lines, "x", **options).added == 0
    return result


def pins(result, kind, name, key=None):
    plan = result.survey.plan
    row = 0 if kind == "system" else plan.table(kind).find(name)
    return [
        plan.wiring.lead_name(lead)
        for slot, leads in result.survey.leads.items()
        if slot[:2] == (kind, row) and key in (None, slot.key)
        for lead in leads
    ]


def chips(*owner):
    return {pin.lstrip("!").split(".")[0] if "." in pin else "GP" for pin in pins(*owner)}


def parts(result):
    return {chip.part for chip in result.survey.plan.wiring.chips[1:]}


def soldered(result):
    sections = make_sheet(result.survey, []).sections
    return {row.pin: (row.owner, row.purpose) for section in sections for row in section.rows}


def test_the_track_goes_on_nodes_and_runs_a_train():
    result = wired(railroad(2, 20, 1))
    assert parts(result) == {"smini"}
    assert pins(result, "block", "B1") == ["N0.2", "N0.26", "N0.27"]
    session = settled("\n".join(result.survey.lines))
    play(session, "place T B0 east length=100\ninput cab 2 start=on")
    play(session, "input cab 2 throttle=60\nuntil cab 2 front=B1")


def test_nodes_fill_along_the_track_whatever_the_order_of_lines():
    scattered = [f"block B{n}" for n in (19, 3, 17, 5)]
    result = wired(scattered + railroad(4, 20, 2))
    assert [chips(result, "block", f"B{n}") for n in range(20)] == [{"N1"}] * 8 + [{"N0"}] * 12


def test_one_pin_by_hand_says_where_a_node_stands():
    more = [
        "wire block B0 detector=!N1.7",
        "wire block B5 detector=!N0.0",
        "signal S at=B1.east",
        "block SPUR",
        "turnout T at=B5.east normal=SPUR",
        "lock L turnout=T west=B4 east=SPUR",
    ]
    result = wired(railroad(1, 6, 2, *more))
    assert [chips(result, "block", f"B{n}") for n in range(6)] == [{"N1"}] * 3 + [{"N0"}] * 3
    assert chips(result, "signal", "S") == {"N1"}
    assert chips(result, "turnout", "T") == chips(result, "lock", "L") == {"N0"}
    assert pins(result, "block", "B1", "detector")[0].startswith("!")


def test_what_a_silent_node_could_leave_on_stays_on_the_controller():
    more = [
        "block B1 polarity",
        "block SPUR",
        "turnout T at=B1.east normal=SPUR machine=solenoid",
        "wire block B0 connect=GP6 disconnect=GP7",
    ]
    result = wired(railroad(1, 2, 1, *more))
    for key in ("connect", "disconnect", "polarity"):
        assert chips(result, "block", "B1", key) == {"GP"}
    assert chips(result, "turnout", "T", "coils") == {"GP"}
    assert chips(result, "block", "B1", "detector") == {"N0"}


def test_cab_buttons_go_on_a_node_to_save_chips_but_the_stop_button_never():
    assert chips(wired(railroad(1, 4, 1)), "cab", "1") == {"GP"}
    result = wired(railroad(3, 4, 1))
    assert parts(result) == {"smini"}
    assert chips(result, "cab", "1", "forestall") == {"N0"}
    assert chips(result, "cab", "1", "bridge") == chips(result, "system", "", "stop") == {"GP"}
    crowded = wired(railroad(8, 2, 3))
    assert parts(crowded) == {"smini", "mux", "hc595"}
    assert chips(crowded, "system", "", "stop") == {"GP"}


def test_what_the_nodes_cannot_hold_goes_on_the_controller():
    result = wired(railroad(2, 40, 1))
    assert result.overflow
    assert chips(result, "block", "B39") == {"IN", "OUT"}
    assert pins(result, "block", "B39", "relays")[0].startswith("!")
    assert not wired(railroad(2, 40, 2)).overflow


def test_a_new_cabs_relay_joins_the_others_or_they_all_move():
    roomy = wired([*wired(railroad(2, 6, 2)).survey.lines, "cab 3"])
    assert chips(roomy, "block", "B5") == {"N0"}
    grown = [*wired(railroad(2, 22, 2)).survey.lines, "cab 3"]
    with pytest.raises(Failure, match="x:3: the relays of block B4 must stay together.*--move"):
        assign(grown, "x")
    result = wired(grown, move=True)
    assert result.moves[0].startswith("move block B4 relays from N0.32 to N1.")


def test_relays_on_the_controller_are_not_joined_by_one_on_a_node():
    result = wired(railroad(2, 2, 1, "wire cab 1 pwm=GP0", "wire block B0 relays=!GP6"))
    assert chips(result, "block", "B0", "relays") == {"GP"}


@settings(max_examples=5, deadline=None, derandomize=True, database=None)
@given(st.integers(1, 9), st.integers(2, 14), st.integers(1, 2), st.integers(0, 3))
def test_growing_changes_only_the_wires_that_are_listed(cabs, blocks, nodes, new_cabs):
    before = wired(railroad(cabs, blocks, nodes))
    more = [f"cab {cabs + n + 1}" for n in range(new_cabs)] + ["block NEW"]
    after = wired(before.survey.lines + more, move=True)
    moved = dict(move.split(" from ")[1].split(" to ") for move in after.moves)
    now = soldered(after)
    for pin, use in soldered(before).items():
        assert now[moved.get(pin, pin)] == use


@pytest.mark.parametrize("board", ["pico", "pi"])
def test_every_key_goes_where_check_allows(board):
    lines = read_lines(ROOT / "tests/language/every_kind.layout")
    bus = "device=/dev/ttyUSB0" if board == "pi" else "tx=GP4 rx=GP5"
    more = [
        f"board {board}",
        f"bus LINK uart {bus}",
        "chip A cpnode bus=LINK address=0 inputs=8 outputs=8",
        "chip B susic bus=LINK address=1 cards=IOOIOOIOO",
    ]
    result = wired([line for line in lines if not line.startswith("board")] + more, everything=True)
    assert chips(result, "signal", "Home") <= {"A", "B"}
