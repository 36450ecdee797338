"""The examples, and the manual's layouts, scenarios and transcripts, run as written."""

import re

import pytest

from blockpost.console.rebuilding import APPLYING
from blockpost.layout.plan import STOP_ENTRY
from blockpost.layout.statement import KINDS
from blockpost_host.files import build_layout, load_layout
from blockpost_host.oversights import oversights
from blockpost_host.scenario.runner import run_lines
from helpers import ROOT, lines_of, play, settled

PAGES = {path.name: path for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]}
EXAMPLES = sorted((ROOT / "boards").glob("*/*.layout"))
STATION = """
    block MAIN
    block SIDING
    turnout T1 at=OSW.east normal=MAIN reverse=SIDING
    turnout T2 at=OSE.west normal=MAIN reverse=SIDING
    """
# The railroad that a few lines of the manual are meant to be added to, by their first words.
SETTINGS = {
    "cab 1 top=60": "block A start\ntrack A B",
    "block LOOP reversing": "cab 1\nblock A start\ntrack A STEM",
    "bus LINK uart tx=GP4": "cab 1\ncab 2\nblock A start\ntrack A YARD TOWN",
    "bus LINK uart tx=GP0": "",
    "bus PANEL": "cab 1\nblock A start\ntrack A B",
    "bus CHAIN": "cab 1\nblock A start\ntrack A B",
    "wire block A": "cab 1\ncab 2\nblock A start\ntrack A B",
    "wire block BRIDGE": "cab 1\nblock A start\ntrack A BRIDGE",
    "turnout T1 at=OS.east": "cab 1\nblock A start\ntrack A OS\nblock MAIN\nblock SIDING",
    "turnout TA": "cab 1\nblock N0 start\ntrack N0 N1\ntrack S2 S3\nblock N2\nblock S1",
    "draw": "cab 1\nblock DEPOT start\ntrack DEPOT SIDING UP_MAIN DOWN_MAIN",
    "signal HE": "cab 1\nblock W1 start\ntrack W1 OSW\ntrack OSE E1 E2" + STATION,
    "prefer": "cab 1\nblock OSW start\nsignal HE at=W1.east controlled\nexit XE at=E2.east\n"
    "track W1 OSW\ntrack OSE E1 E2" + STATION,
    "autoswitch": "cab 1\nblock RT start\nblock M\ntrack OS E\n"
    "turnout T1 at=OS.west normal=M reverse=RT feedback",
    "lock": "cab 1\nblock A start\nblock S\ntrack A B C\ntrack D E\n"
    "turnout T1 at=C.east normal=D reverse=S feedback",
}


def shown(name):
    text = PAGES[name].read_text(encoding="utf-8")
    return [lines_of(block) for block in re.findall(r"(?m)(?<=\n\n)(?:^    .*\n)+", text)]


def starting(name, words):
    return next(lines for lines in shown(name) if lines[0].startswith(words))


def is_layout(lines):
    return all(line.split()[0] in (*KINDS, "#") for line in lines)


def is_whole(lines):
    return {"cab", "block"} <= {line.split()[0] for line in lines}


def layouts(whole):
    return [
        pytest.param(lines, id=f"{name}-{number}")
        for name in PAGES
        for number, lines in enumerate(shown(name))
        if is_layout(lines) and is_whole(lines) == whole
    ]


def assert_sound(built):
    assert [*oversights(built.plan), *built.warnings] == []
    assert STOP_ENTRY not in built.plan.blocks["stop"]


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_has_no_warning_and_gives_every_length(path):
    built = load_layout(path, generate=False)
    assert_sound(built)
    measured = [line for line in built.lines if re.match(r"block .*length=", line)]
    assert len(measured) == len(built.plan.blocks)


@pytest.mark.parametrize("lines", layouts(whole=False))
def test_a_few_lines_fit_the_railroad_that_they_speak_of(lines):
    settings = [text for words, text in SETTINGS.items() if lines[0].startswith(words)]
    assert settings, "add to SETTINGS the railroad that these lines belong to"
    text = "\n".join(["option stop=clear", settings[0], *lines])
    assert_sound(build_layout(text.splitlines()))


@pytest.mark.parametrize("lines", layouts(whole=True))
def test_a_train_runs_on_a_recipe(lines):
    built = build_layout(lines)
    assert_sound(built)
    blocks = built.plan.blocks
    end = next(
        end
        for end in range(2 * len(blocks))
        if blocks["start"][end >> 1] and built.plan.entries(end)
    )
    where = f"{blocks.names[end >> 1]} {'east' if end & 1 else 'west'}"
    with settled("\n".join(lines)) as session:
        cab = built.plan.cabs.names[0]
        play(session, f"place P {where}\nstart {cab} {where}\ninput cab {cab} throttle=40")
        play(session, f"wait 300\nexpect train P entries>=1\nexpect cab {cab} alarm=off")


@pytest.mark.parametrize(
    ("number", "throws", "start", "end"),
    [
        (0, ["T1", "T2"], "LEAD", "blocks=Y3"),
        (1, ["T1", "T2"], "N1", "blocks=S2"),
        (2, ["T1"], "B", "blocks=C"),
        (3, [], "LINE", "blocks=LINE direction=west"),
    ],
)
def test_a_recipe_for_turnouts_leads_where_it_should(number, throws, start, end):
    recipe = [lines for lines in shown("layout.md") if lines[0].startswith("option")][number]
    with settled("\n".join(recipe)) as session:
        for turnout in throws:
            play(session, f"throw {turnout} reverse\nuntil turnout {turnout} position=reverse")
        play(session, f"place P {start} east length=400\nstart 1 {start} east")
        play(session, f"input cab 1 throttle=40\nwait 300\nexpect cab 1 {end} alarm=off")


def test_the_scenarios_of_the_manual_pass(tmp_path):
    (tmp_path / "line.layout").write_text("\n".join(starting("scenarios.md", "option")))
    scenarios = [lines for lines in shown("scenarios.md") if "use line.layout" in lines]
    assert [run_lines(lines, "manual", tmp_path) for lines in scenarios] == [[], []]


def test_the_transcript_of_an_edit():
    # A session takes the notice APPLYING for itself, as its cue to rewire.
    transcript = [line for line in starting("console.md", "track 8 9") if line != APPLYING]
    layout = "option stop=clear\ncab 1\ncab 2\nblock 1 start\nblock 5 start\n"
    layout += "track 1 2 3 4\ntrack 4 5 6 7 8"
    printed = []
    with settled(layout) as session:
        while len(printed) < len(transcript):
            typed = transcript[len(printed)]
            reply = session.command(typed)
            printed += [typed, *reply.lines, f"error: {reply.error}" if reply.error else "ok"]
    assert printed == transcript


def test_starting_without_bias():
    with settled("option bias=no stop=clear\ncab 1\nblock YARD start\ntrack YARD B C") as session:
        play(session, "\n".join(["place P YARD east", *starting("hardware.md", "start 1")]))
        play(session, "input cab 1 throttle=40\nuntil cab 1 front=C")


@pytest.mark.parametrize("way", ["east", "west"])
def test_two_trains_lap_the_oval_for_an_hour_with_open_throttles(way):
    with settled((ROOT / "boards/oval/oval.layout").read_text(encoding="utf-8")) as session:
        play(session, f"place GOODS A {way} length=500\nplace LOCAL C {way} length=150")
        play(session, f"start 1 A {way}\nstart 2 C {way}")
        play(session, "input cab 1 throttle=30\ninput cab 2 throttle=80")
        for _ in range(12):
            before = {train.name: train.entries for train in session.world.trains}
            play(session, "wait 300")
            for name, entries in before.items():
                play(session, f"expect train {name} entries>={entries + 4}")  # a lap


def test_the_first_oval_runs_as_its_page_says():
    with settled((ROOT / "boards/oval/oval.layout").read_text(encoding="utf-8")) as session:
        play(
            session,
            """
            place FIRST A east length=50
            input cab 1 start=on
            input cab 1 start=off
            expect cab 1 state=running
            input cab 1 throttle=20
            until train FIRST blocks=B
            input cab 1 throttle=0
            until block A occupied=no
            place SECOND A east length=50
            input cab 2 start=on
            input cab 2 start=off
            input cab 2 throttle=80
            input cab 1 throttle=20
            until train SECOND entries>=12 within=900
            stop
            wait 3
            release 1
            """,
        )
