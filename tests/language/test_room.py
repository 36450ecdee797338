"""Rule T10: `check` warns of a layout just where trains in the emulator do run out of room."""

import re

import pytest

from blockpost_host.files import build_layout
from blockpost_host.oversights import gridlock, oversights
from helpers import ROOT, lines_of, play, settled

WAYS = ["east", "west"]
SIDING = """
    block W start
    block E start
    track W OSW
    track OSE E
    turnout T1 at=OSW.east normal=MAIN reverse=SIDE
    turnout T2 at=OSE.west normal=MAIN reverse=SIDE
    """
LOOP = (
    "block A start length=2000\ntrack A STEM\nturnout T at=STEM.east normal=L.west reverse=L.east"
)


def layout(cabs, *parts):
    lines = [f"cab {cab + 1}" for cab in range(cabs)]
    return "\n".join(lines + [line.strip() for part in parts for line in lines_of(part)])


def warnings(text):
    built = build_layout(lines_of(text))
    return [cause for _, cause in oversights(built.plan)] + built.warnings


def ring(size):
    names = [f"B{block}" for block in range(size)]
    return f"track {' '.join(names)} B0\n" + "\n".join(f"block {name} start" for name in names)


def set_off(session, trains, feet):
    """Each is a block and a direction. They are all started before any throttle is opened."""
    for cab, (block, way) in enumerate(trains, 1):
        play(session, f"place P{cab} {block} {way} length={feet} at={max(feet + 10, 300)}")
    for cab, (block, way) in enumerate(trains, 1):
        play(session, f"start {cab} {block} {way}")
    for cab in range(1, len(trains) + 1):
        play(session, f"input cab {cab} throttle=40")


def keeps_running(text, trains, feet=100):
    with settled(text) as session:
        set_off(session, trains, feet)
        play(session, "wait 300")
        before = [train.entries for train in session.world.trains]
        play(session, "wait 300")
        return all(t.entries > count for t, count in zip(session.world.trains, before, strict=True))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("cabs", "options", "smallest"),
    [
        (1, "stop=entry", 3),
        (1, "stop=entry keep=1", 4),
        (1, "stop=clear keep=2", 4),
        (2, "stop=entry", 5),
        (3, "stop=entry", 7),
        (2, "stop=clear keep=1", 5),
        (2, "stop=entry keep=1", 7),
        (2, "stop=clear longest=580", 5),
    ],
)
def test_the_smallest_ring_without_a_warning_is_the_smallest_that_works(
    cabs, options, smallest, way
):
    for size in (smallest - 1, smallest):
        text = layout(cabs, "option " + options, ring(size))
        trains = [(f"B{cab * size // cabs}", way) for cab in range(cabs)]
        assert (warnings(text) == []) == (size == smallest)
        assert keeps_running(text, trains, 580 if "longest" in options else 100) == (
            size == smallest
        )


@pytest.mark.parametrize(("options", "sound"), [("entry", False), ("clear", True)])
def test_a_train_longer_than_a_block_waits_for_its_own_tail(options, sound):
    text = layout(1, f"option stop={options} longest=1000", ring(3))
    assert (warnings(text) == []) == sound
    with settled(text) as session:
        play(session, "place P B0 east length=1000 at=500\nstart 1 B0 east")
        play(session, "input cab 1 throttle=40\nwait 600")
        assert (session.world.trains[0].entries > 3) == sound


@pytest.mark.parametrize(("cabs", "size"), [(1, 2), (2, 3), (2, 4), (3, 4), (3, 6)])
def test_stop_clear_is_named_and_cures_a_ring(cabs, size):
    (warning,) = warnings(layout(cabs, ring(size)))
    assert "option stop=clear" in warning
    cured = layout(cabs, ring(size), "option stop=clear")
    assert warnings(cured) == []
    assert keeps_running(cured, [(f"B{cab * size // cabs}", "east") for cab in range(cabs)])


def test_only_the_blocks_that_stop_on_entry_are_named():
    text = layout(2, "option stop=clear", "block A start stop=entry\ntrack A B C D A")
    assert warnings(text) == []
    assert warnings(text + "\nblock B stop=entry") == []  # they cannot both hold A
    (warning,) = warnings(text + "\nblock C stop=entry")
    assert "give A and C stop=clear" in warning and "option" not in warning


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("lobe", "options", "sound"),
    [
        (1, "stop=entry", False),
        (1, "stop=clear", True),
        (1, "stop=clear keep=1", False),
        (2, "stop=entry", True),
        (2, "stop=entry keep=1", False),
        (2, "stop=clear keep=1", True),
    ],
)
def test_a_figure_of_eight(lobe, options, sound, way):
    near, far = (" ".join(f"{side}{block}" for block in range(lobe)) for side in "AL")
    track = f"block A0 start\ntrack {near} X1 {far} X2 A0\ncrossing X blocks=X1,X2"
    text = layout(1, "option " + options, track)
    found = warnings(text)
    assert (found == []) == sound == keeps_running(text, [("A0", way)])
    assert all("still holds itself" in warning for warning in found)


@pytest.mark.parametrize(("stop", "sound"), [("entry", False), ("clear", True)])
def test_two_lines_that_cross_twice(stop, sound):
    track = """
        block A start
        block P start
        track A X1 B Y1 C
        track P Y2 Q X2 R
        crossing X blocks=X1,X2
        crossing Y blocks=Y1,Y2
        """
    text = layout(2, "option stop=" + stop, track)
    assert (warnings(text) == []) == sound
    with settled(text) as session:
        set_off(session, [("A", "east"), ("P", "east")], 100)
        play(session, "wait 300\nexpect cab 1 front=" + ("C" if sound else "B"))


@pytest.mark.parametrize(
    ("options", "main", "side", "feet", "cause"),
    [
        ("stop=entry", "", "", 200, "stops on entering"),
        ("stop=clear", "", "", 200, None),
        ("stop=entry", "stop=clear", "stop=clear", 200, None),
        ("stop=clear keep=1", "", "", 200, "keep=1"),
        ("stop=clear longest=500", "length=400", "length=400", 500, "longest=500"),
        ("stop=clear longest=500", "", "length=400", 500, None),
    ],
)
def test_a_meet_at_a_passing_siding(options, main, side, feet, cause):
    text = layout(2, "option " + options, SIDING, f"block MAIN {main}\nblock SIDE {side}")
    found = warnings(text)
    assert len(found) == bool(cause)
    assert not cause or ("standing in MAIN and SIDE" in found[0] and cause in found[0])
    with settled(text) as session:
        play(session, "throw T2 reverse\nwait 3")
        set_off(session, [("W", "east"), ("E", "west")], feet)
        play(session, "wait 200")
        thrown = [session.command(f"throw {words}") for words in ("T1 reverse", "T2 normal")]
        assert all(reply.error for reply in thrown) == bool(cause)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("options", "cause"),
    [("stop=entry", "stops on entering"), ("stop=clear keep=1", "keep=1"), ("stop=clear", None)],
)
def test_a_train_in_a_stub_track_stands_on_the_turnout(options, cause, way):
    line = "A OS" if way == "east" else "OS A"
    track = f"block A start\ntrack {line}\nblock Y1\nblock Y2\noption {options}"
    track += f"\nturnout T at=OS.{way} normal=Y1 reverse=Y2"
    found = warnings(layout(2, track))
    assert len(found) == (2 if cause else 0)
    assert all("stand on turnout T" in warning and cause in warning for warning in found)
    assert warnings(layout(1, track)) == []
    with settled(layout(2, track)) as session:
        set_off(session, [("A", way)], 200)
        play(session, "wait 200")
        assert bool(session.command("throw T reverse").error) == bool(cause)


def test_no_train_waits_inside_a_route_or_on_plain_line_beyond_a_junction():
    junction = "block A start\ntrack A J\ntrack M1 M2\ntrack B1 B2"
    junction += "\nturnout T at=J.east normal=M1 reverse=B1"
    assert warnings(layout(2, junction)) == []
    assert len(warnings(layout(3, junction))) == 2
    routed = "signal H at=A.east controlled\nexit M at=M2.east\nexit B at=B2.east"
    assert warnings(layout(3, junction, routed)) == []
    (warning,) = warnings(layout(2, junction, "signal S at=M1.east controlled"))
    assert "block M1 would stand on turnout T" in warning


def test_trains_that_only_meet_head_on_get_no_warning():
    assert warnings(layout(4, "block A start\ntrack A B C D E\noption longest=2000")) == []
    assert warnings(layout(4, "block A start\ntrack A B C D E\noption keep=1")) == []


@pytest.mark.parametrize(("keep", "warned"), [(1, "300"), (2, "900"), (3, None)])
def test_too_few_kept_blocks_for_the_longest_train(keep, warned):
    plan = f"block C length=300\ntrack A B C D E F\noption longest=1000 keep={keep}"
    feet = [text.split()[3] for text in warnings(layout(1, plan)) if "guards only" in text]
    assert feet == ([warned] if warned else [])


@pytest.mark.parametrize(("length", "sound"), [(700, False), (800, False), (888, True)])
def test_a_reversing_block_must_hold_the_longest_train(length, sound):
    text = layout(1, LOOP, f"block L reversing length={length}")
    assert warnings(text) == []
    found = warnings(text + "\noption longest=800")
    assert len(found) == (not sound)
    assert sound or "lengthen it to 888 ft" in found[0]
    with settled(text) as session:
        set_off(session, [("A", "east")], 800)
        play(session, "wait 300\nexpect cab 1 front=" + ("A" if sound else "L"))


@pytest.mark.parametrize(
    ("words", "option", "cause"),
    [
        ("reversing stop=entry", "keep=0", "give STEM and L stop=clear"),
        ("reversing", "keep=1", "remove keep="),
    ],
)
def test_what_else_shuts_a_train_in_a_loop(words, option, cause):
    text = layout(1, LOOP, f"block L {words}\noption {option}")
    (warning,) = warnings(text)
    assert cause in warning
    with settled(text) as session:
        set_off(session, [("A", "east")], 200)
        play(session, "wait 300\nexpect cab 1 front=L")


@pytest.mark.parametrize(
    ("option", "cause"),
    [("longest=500", None), ("longest=700", "lengthen it"), ("keep=1", "remove keep=")],
)
def test_a_polarity_block_in_which_the_direction_changes(option, cause):
    track = "block A start length=2000\nblock P polarity\nblock Z length=2000\ntrack A P"
    text = layout(1, track, "join P.east Z.east\noption " + option)
    assert [cause in warning for warning in warnings(text)] == [True] * bool(cause)
    with settled(text) as session:
        set_off(session, [("A", "east")], 700 if "700" in option else 500)
        play(session, "wait 300\nexpect cab 1 front=" + ("P" if cause else "Z"))


@pytest.mark.parametrize(("top", "brake"), [(80, 20), (50, 30), (30, 8), (120, 50)])
def test_a_train_stops_within_the_length_that_the_warning_asks_for(top, brake):
    def line(feet):
        cab = f"cab 1 top={top} brake={brake} accel=50\noption slow={top}"
        return f"{cab}\nblock A start length=3000\nblock B length={feet}\ntrack A B"

    needed = int(re.search(r"needs (\d+) to stop", warnings(line(20))[0])[1])
    assert warnings(line(needed)) == []
    assert "lengthen it, or give cab 1" in warnings(line(needed - 1))[0]
    with settled(line(needed)) as session:
        play(session, f"place P A east\nstart 1 A east\ninput cab 1 throttle={top}")
        play(session, f"until train P speed={top}\nuntil train P speed=0")
        assert session.world.trains[0].nose > top * top * 11 / (15 * brake)  # more than braking


def test_a_search_that_is_given_up_says_so(monkeypatch):
    text = layout(8, ring(200))
    assert warnings(text) == []
    monkeypatch.setattr(gridlock, "_MOST_STEPS", 10_000)
    assert ["too large to search" in warning for warning in warnings(text)] == [True]


def test_the_manual_quotes_a_true_warning():
    quoted = re.findall(r"(?m)^> (.*)", (ROOT / "docs" / "layout.md").read_text(encoding="utf-8"))
    assert [" ".join(quoted)] == warnings(
        layout(2, "block A start\nblock C start\ntrack A B C D A")
    )


def test_the_options_work_wherever_their_lines_stand():
    lines = lines_of(layout(2, "option stop=clear\noption longest=580", ring(4)))
    for order in (lines, lines[::-1]):
        (warning,) = warnings("\n".join(order))
        assert "longest=580" in warning and "stop=clear" not in warning
