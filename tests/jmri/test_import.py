import random
import subprocess
import sys

import pytest

from blockpost.layout.plan import POINTS
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.files import build_layout
from blockpost_host.jmri import document
from blockpost_host.jmri.convert import convert
from helpers import play, settled


def tag(kind, inner="", **keys):
    return f"<{kind} " + " ".join(f'{k}="{v}"' for k, v in keys.items()) + f">{inner}</{kind}>"


def point(ident, x=0, y=0, kind="ANCHOR", **keys):
    return tag("positionablepoint", ident=ident, type=kind, x=x, y=y, **keys)


def bumper(ident, x=0, y=0, **keys):
    return point(ident, x, y, "END_BUMPER", **keys)


def segment(ident, block, one, other):
    """An end is a point's name, or NAME:TURNOUT_A."""
    keys = {}
    for number, end in ((1, one), (2, other)):
        name, _, kind = end.partition(":")
        keys |= {f"connect{number}name": name, f"type{number}": kind or "POS_POINT"}
    return tag("tracksegment", ident=ident, blockname=block, **keys)


def turnout(ident, block, inner="", **keys):
    keys = {"type": "RH_TURNOUT", "xcen": 100, "ycen": 0, "xb": 120, "yb": 0} | keys
    return tag("layoutturnout", inner, ident=ident, blockname=block, **keys)


def panel(*parts, name="Plan"):
    return tag("LayoutEditor", "".join(parts), name=name)


def arms(ident, kind, letters):
    """A block WA, WB... on each connection, drawn with a and d on the left."""
    return "".join(
        bumper("E" + c, 0 if c in "AD" else 200, 40 * (c in "CD"))
        + segment("S" + c, "W" + c, "E" + c, f"{ident}:{kind}_{c}")
        for c in letters
    )


@pytest.fixture
def imported(tmp_path):
    def run(*parts, panels=(), scale=None, head=""):
        path = tmp_path / "panel.xml"
        path.unlink(missing_ok=True)  # writing over a file waits for the disk
        path.write_text(f"{head}<layout-config>{''.join(parts)}</layout-config>", "utf-8")
        lines, notes = convert(path, list(panels), scale)
        return lines, "\n".join(notes)

    return run


def journeys(lines):
    """Which of the blocks WA to WD a train can run between."""
    plan = build_layout(lines, generate=False).plan
    names, found = plan.blocks.names, set()
    for start, name in enumerate(names):
        ends = [2 * start, 2 * start + 1] if name in ("WA", "WB", "WC", "WD") else []
        while ends:
            for entry in plan.entries(ends.pop()):
                found.add("".join(sorted(name[1] + names[entry >> 1][1:])))
                ends.append(entry ^ 1)
    return found & {"AB", "AC", "AD", "BC", "BD", "CD"}


def test_a_turnout_with_masts_imports_and_runs(imported):
    masts = "<signalAMast>IF1</signalAMast><signalCMast>Out</signalCMast>"
    lines, notes = imported(
        '<signalmasts><m systemName="IF1" userName="Home"/><m systemName="Spare"/></signalmasts>',
        '<turnouts><turnout systemName="LT1" userName="No 1" feedback="TWOSENSOR"/></turnouts>',
        "<transits/>",
        panel(turnout("TO1", "OS", masts, turnoutname="LT1"), arms("TO1", "TURNOUT", "ABC")),
    )
    assert {
        "turnout No_1 at=OS.east normal=WB.west reverse=WC.west feedback",
        "track WA OS",
        "signal Home at=WA.east",
        "signal Out at=WC.west",
        "draw WA x=40 y=0",
    } <= set(lines)
    assert "attached to no track: Spare" in notes and "transits" in notes
    with settled("\n".join(lines)) as session:
        play(session, "expect signal Home clear=yes\nexpect signal Out clear=no")


def test_normal_is_the_closed_leg(imported):
    lines, _ = imported(panel(turnout("T", "OS", continuing=4), arms("T", "TURNOUT", "ABC")))
    assert "turnout T at=OS.east normal=WC.west reverse=WB.west" in lines


@pytest.mark.parametrize("block", ["X", ""])
@pytest.mark.parametrize(
    "kind, paths, crossings",
    [
        ("RH_XOVER", "AB CD AC", 0),
        ("6", "AB CD BD", 0),
        ("DOUBLE_XOVER", "AB CD AC BD", 1),
        ("DOUBLE_SLIP", "AC AD BC BD", 0),
        ("SINGLE_SLIP", "AC AD BD", 1),
        ("LEVEL_XING", "AC BD", 1),
    ],
)
def test_each_junction_has_its_paths_and_no_others(imported, kind, paths, crossings, block):
    if "SLIP" in kind:
        parts = tag("layoutSlip", ident="J", slipType=kind, blockname=block), "SLIP"
    elif kind == "LEVEL_XING":
        parts = tag("levelxing", ident="J", blocknameac=block, blocknamebd=block), kind
    else:
        parts = turnout("J", block, type=kind), "TURNOUT"
    lines, notes = imported(panel(parts[0], arms("J", parts[1], "ABCD")))
    assert journeys(lines) == set(paths.split())
    assert sum(line.startswith("crossing") for line in lines) == crossings
    assert "warning" not in notes and "reversing" not in notes
    assert any("pair=" in line for line in lines) == (parts[1] == "TURNOUT")


def test_a_slip_keeps_its_table_of_states(imported):
    states = {"A-C": (2, 4), "A-D": (4, 4), "B-C": (2, 2), "B-D": (4, 2)}
    table = "".join(tag(path, turnout=a, turnoutB=b) for path, (a, b) in states.items())
    inner = f"<turnout>P</turnout><turnoutB>Q</turnoutB><states>{table}</states>"
    slip = tag("layoutSlip", inner, ident="J", slipType=8, blockname="X")
    lines, _ = imported(panel(slip, arms("J", "SLIP", "ABCD")))
    legs = {w[1]: (w[3][7:9], w[4][8:10]) for w in map(str.split, lines) if w[:1] == ["turnout"]}
    assert legs == {"P": ("WC", "WD"), "Q": ("WB", "WA")}


@pytest.mark.parametrize("loop, name", [("Loop", "Loop"), ("OS", "OS_2"), ("", "L1")])
def test_a_reversing_loop_is_found(imported, loop, name):
    lines, notes = imported(
        panel(
            turnout("T", "OS"),
            bumper("E", -900),
            point("P", 300),
            segment("S", "OS", "E", "T:TURNOUT_A"),
            segment("L1", loop, "T:TURNOUT_B", "P"),
            segment("L2", loop, "P", "T:TURNOUT_C"),
        )
    )
    assert [line for line in lines if "reversing" in line] == [f"block {name} reversing"]
    assert f"longer than any train: {name}" in notes


def test_signals_at_anchors_face_as_in_jmri(imported):
    lines, _ = imported(
        panel(
            bumper("E1", 0, 200),
            point("P", 0, 100, eastboundsignal="Down", westboundsignalmast="Up"),
            bumper("E2", 10, 0, eastboundsignalmast="End"),
            segment("S1", "Low", "E1", "P"),
            segment("S2", "High", "P", "E2"),
        )
    )
    assert "track Low High" in lines
    assert [line for line in lines if line.startswith("signal")] == [
        "signal Down at=High.west",
        "signal End at=High.east",
        "signal Up at=Low.east",
    ]


def test_signals_within_a_block_are_moved_or_named(imported):
    heads = {"signala1name": "A1", "signala2name": "A2", "signalb1name": "B", "signalc1name": "C"}
    lines, notes = imported(
        panel(
            turnout("T", "OS", **heads),
            point("P", 150) + bumper("E1") + bumper("E2", 300) + bumper("E3", 300, 40),
            segment("S1", "OS", "E1", "T:2"),
            segment("S2", "OS", "T:3", "P"),
            segment("S3", "Main", "P", "E2"),
            segment("S4", "OS", "T:4", "E3"),
        )
    )
    assert {"signal A1 at=OS.east", "signal B at=Main.west"} <= set(lines)
    assert "A2 (see A1)" in notes and "B to Main" in notes and "behind them: C" in notes


def test_edge_connectors_join_panels(imported):
    edge = point("EC", 99, 0, "EDGE_CONNECTOR", linkedpanel="Two", linkpointid="EC")
    one = panel(bumper("E"), edge, segment("S", "A", "E", "EC"), name="One")
    two = panel(point("EC", kind=3), bumper("E", 99), segment("S", "B", "EC", "E"), name="Two")
    assert "track A B" in imported(one, two)[0]
    lines, notes = imported(one, two, panels=["One"])
    assert "block B start" not in lines and "are buffers: EC on One" in notes
    with pytest.raises(BadUsage, match="it has One, Two"):
        imported(one, two, panels=["Three"])


def test_a_panel_that_repeats_another_is_left_out(imported):
    whole = '<turnouts><turnout systemName="LT1" userName="Yard"/></turnouts>'
    whole += panel(turnout("T", "OS", turnoutname="Yard"), arms("T", "TURNOUT", "ABC"), name="All")
    part = panel(turnout("T", "OS", turnoutname="LT1"), arms("T", "TURNOUT", "A"), name="Part")
    lines, notes = imported(part, whole)
    assert lines == imported(whole)[0] and "takes one anyway: Part" in notes


def test_a_signal_is_never_moved_past_the_diamond_that_it_guards(imported):
    diamond = tag("levelxing", ident="X", blocknameac="WC", blocknamebd="Q", signalaname="S")
    parts = segment("S1", "Far", "E", "P"), segment("S2", "WC", "P", "X:LEVEL_XING_A")
    lines, _ = imported(
        panel(diamond, bumper("E"), point("P"), *parts, arms("X", "LEVEL_XING", "C"))
    )
    assert "signal S at=Far.east" in lines


def test_what_cannot_be_connected_is_named(imported):
    parts = segment("S1", "A", "TT:TURNTABLE_RAY_0", "gone"), segment("S2", "A", "P", "P")
    _, notes = imported(panel(tag("layoutturntable", ident="TT"), point("P"), *parts))
    for expected in (
        "end in buffers: TT",
        "S1 to gone",
        "S2 to P",
        "A (into A A_2)",
        "as it is in the file: A",
        "of the layout: block A_2 is joined to no other track",
    ):
        assert expected in notes


def test_a_traverser_is_named_as_one(imported):
    parts = bumper("E"), segment("S", "A", "E", "TR:TRAVERSER_SLOT_0")
    _, notes = imported(panel(tag("layouttraverser", ident="TR"), *parts))
    assert "end in buffers: TR" in notes and "missing" not in notes and "icons" not in notes


def test_settings_that_change_how_trains_run_are_named(imported):
    inner = "<speed>Slow</speed><permissive>yes</permissive>"
    inner += "<deniedBlocks><block>WB</block></deniedBlocks>"
    rows = tag("block", inner, systemName="WA")
    rows += tag("block", "<permissive>no</permissive>", systemName="WB")
    slow = "<divergingSpeed>Slow</divergingSpeed>"
    _, notes = imported(
        tag("blocks", rows),
        tag("blocks", tag("block", signal="IH1", mode=1)),
        tag("turnouts", tag("turnout", slow, systemName="LT1", inverted="true")),
        panel(turnout("T", "OS", turnoutname="LT1"), arms("T", "TURNOUT", "ABC")),
    )
    assert [line.removeprefix("not carried over: ") for line in notes.splitlines()[:6]] == [
        "speed limits of blocks: WA",
        "permissive working: WA",
        "speed limits of turnouts: LT1",
        "inverted turnouts; check their throw when you wire: LT1",
        "bans on entering these blocks from one side: WA",
        "other tables and panels: simple signal logic",
    ]


def test_the_ends_of_a_crossover_are_not_said_to_be_renamed(imported):
    crossover = turnout("J", "X", type="RH_XOVER", turnoutname="LT1")
    _, notes = imported(panel(crossover, turnout("Loose", "Y"), arms("J", "TURNOUT", "ABCD")))
    assert "share a name are numbered: LT1 (as LT1 LT1_2)" in notes and '" is ' not in notes
    assert "add hand to those that do not: Loose\n" in notes


def test_any_names_become_distinct_names(imported):
    names = ["a b", "a_b", "A_B", "IB:1", "Süd", "?", "none", "x" * 50, "x" * 51, "q&#10;cab 9 #"]
    names += ["-", "--"]
    parts = [point(f"P{n}", n) for n in range(len(names) + 1)]
    parts += [segment(f"S{n}", name, f"P{n}", f"P{n + 1}") for n, name in enumerate(names)]
    lines, notes = imported(panel(*parts))
    plan = build_layout(lines).plan
    assert len(plan.blocks) == len(names) and len(plan.cabs) == 1
    assert {"a_b", "IB_1", "Süd"} <= set(plan.blocks.names) and '"IB:1" is IB_1' in notes


def test_lengths_need_the_scale(imported):
    rows = '<block systemName="IB1"/><block systemName="IB1" userName="A" length="3048"/>'
    table = tag("blocks", rows)
    plan = panel(bumper("E"), bumper("F"), segment("S", "A", "E", "F"))
    lines, notes = imported(table, plan, scale=87)
    assert "block A start length=870" in lines and "measure" not in notes
    assert "option stop=clear" in lines
    lines, notes = imported(table, plan)
    assert "option stop=clear" in notes and "option stop=clear" not in lines
    assert "--scale" in notes and "measure" in notes and "IB1" not in notes
    lines, notes = imported(table, plan, scale=10)
    line = lines.index("block A start length=100") + 1
    assert f"\nwarning: line {line} of the layout: block A is 100 ft long" in notes


def next_turnout(plan, port):
    """Walks out of a turnout's port in the layout, to the next turnout's port or a buffer."""
    turnout, letter = plan.turnouts.find(port[:-10]), port[-1]
    points = {at: index for index, at in enumerate(plan.turnouts["at"])}
    if letter == "A":
        place = plan.turnouts["at"][turnout]
    else:
        place = plan.joint[plan.leg(turnout, "BC".index(letter))]
        if place <= POINTS:
            return plan.turnouts.names[POINTS - place] + ":TURNOUT_A"
    while place >= 0:
        if (owner := plan.turnout_of(place)) >= 0:
            return f"{plan.turnouts.names[owner]}:TURNOUT_{'BC'[place & 1]}"
        if place ^ 1 in points:
            return plan.turnouts.names[points[place ^ 1]] + ":TURNOUT_A"
        place = plan.joint[place ^ 1]
    return None


@pytest.mark.parametrize("blocks", [["A"], [""], ["A", "A", "B", ""], list("ABCDEFG")])
def test_random_track_keeps_its_topology_however_it_is_blocked(imported, blocks):
    for seed in range(40):
        dice = random.Random(seed)
        count = dice.randint(1, 7)
        heads = {f"signal{c}1name": "H" + c for c in "abc"}
        parts = [turnout(f"T{n}", dice.choice(blocks), **heads) for n in range(count)]
        ports = [f"T{n}:TURNOUT_{c}" for n in range(count) for c in "ABC"]
        expected = dict.fromkeys(ports)
        dice.shuffle(ports)
        for n, (a, b) in enumerate(zip(ports[:-2:2], ports[1::2], strict=False)):
            expected[a], expected[b] = b, a
            stops = [a, *(f"P{n}_{k}" for k in range(dice.randint(0, 2))), b]
            parts += [point(name, dice.randint(-99, 99)) for name in stops[1:-1]]
            for k in range(len(stops) - 1):
                parts.append(segment(f"S{n}_{k}", dice.choice(blocks), *stops[k : k + 2]))
        dice.shuffle(parts)
        plan = build_layout(imported(panel(*parts))[0], generate=False).plan
        assert {port: next_turnout(plan, port) for port in expected} == expected, seed


@pytest.mark.parametrize(
    "head, cause",
    [
        ('<!DOCTYPE x [<!ENTITY a "aaaa">]>', "declares entities"),
        ('<!DOCTYPE x [<!ATTLIST b c CDATA "dddd">]>', "declares entities"),
        ('<?xml version="1.0" encoding="martian"?>', "refused"),
        ("<unclosed>", "not XML, or it is damaged"),
        ("", "no Layout Editor panel"),
    ],
)
def test_bad_files_are_refused(imported, head, cause):
    with pytest.raises(Failure, match=cause):
        imported(head=head)


def test_deep_nesting_is_harmless(imported):
    deep = "<a>" * 5000 + "</a>" * 5000
    assert "block OS start" in imported(deep, panel(deep, turnout("T", "OS", deep)))[0]


def test_a_slip_in_several_blocks_is_named(imported):
    slip = tag("layoutSlip", ident="SL", slipType="DOUBLE_SLIP", blockname="P", blockcname="Q")
    assert "wholly in their first block: SL" in imported(panel(slip, arms("SL", "SLIP", "ABCD")))[1]


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "is empty"),
        ("<roster-config/>", "not a JMRI panel file"),
    ],
    ids=["empty", "roster"],
)
def test_other_files_are_refused(tmp_path, text, cause):
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(Failure, match=cause):
        convert(tmp_path / "a.xml", [], None)


def test_a_dtd_is_not_opened(imported, tmp_path):
    dtd = tmp_path / "layout-config.dtd"
    dtd.write_text("<this would not parse")
    head = f'<!DOCTYPE layout-config SYSTEM "{dtd.as_uri()}">'
    assert "block OS start" in imported(panel(turnout("T", "OS")), head=head)[0]


def test_size_is_limited(imported):
    with pytest.raises(Failure, match="larger than the limit"):
        imported(" " * document.MAX_BYTES)
    with pytest.raises(Failure, match="tags"):
        imported("<a/>" * document.MAX_TAGS)


def test_the_command_keeps_notes_out_of_the_layout(tmp_path):
    path = tmp_path / "panel.xml"
    path.write_text(tag("layout-config", panel(turnout("T", ""), arms("T", "TURNOUT", "ABC"))))
    command = [sys.executable, "-m", "blockpost_host", "import", str(path)]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert journeys(done.stdout.splitlines()) == {"AB", "AC"}
    assert "turnout T in WA" in done.stderr
