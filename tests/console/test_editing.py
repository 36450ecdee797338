"""Changing the layout at the console."""

from pathlib import Path

import pytest

from helpers import play

LINE = """
    cab 1
    block A start  # the yard
    track A B C D  # main line
    option slow=20
"""
EVERY_KIND = (Path(__file__).parent.parent / "language" / "every_kind.layout").read_text("utf-8")


def draft_after(session, *commands):
    for command in commands:
        session.order(command)
    lines = session.order("config draft")
    session.order("discard")
    return lines


def test_add_change_and_remove(railroad):
    session = railroad(LINE)
    live = session.order("config")
    assert draft_after(session, "BLOCK a polarity")[1] == "block a polarity  # the yard"
    assert draft_after(session, "option creep=2")[3] == "option slow=20 creep=2"
    assert draft_after(session, "remove option slow=20") == live[:3]
    assert draft_after(session, "remove block b")[2:4] == ["track A", "track C D  # main line"]
    assert draft_after(session, "remove track B C")[2:4] == ["track A B", "track C D  # main line"]
    assert draft_after(session, "block Öst", "block ÖST start", "remove block öst") == live
    assert session.order("config draft") == live
    for command, cause in [
        ("remove block A B", "remove one block at a time"),
        ("remove block CC", "no block CC; did you mean C?"),
        ("remove option slw", "did you mean slow?"),
        ("remove blok A", "did you mean block?"),
        ("block E colour=red", "unknown block key colour"),
    ]:
        assert cause in session.command(command).error
        assert session.order("config draft") == live


def test_a_bad_draft_leaves_the_running_layout_alone(railroad):
    session = railroad(LINE)
    play(session, "occupy A\nstart 1 A east\nsignal S at=Z.east\ncrossing X blocks=A,A")
    reply = session.command("apply")
    assert [line[:7] for line in reply.lines] == ["line 5:", "line 6:"]
    assert reply.error == "line 5: no block Z; if it is new, add the line: block Z (and 1 more)"
    play(session, "expect cab 1 front=A aspect=green\nrefuse show signal S\ndiscard\ncheck")


def test_apply_waits_for_trains_and_only_what_is_saved_outlives_a_reboot(railroad):
    play(
        railroad(LINE),
        """
        occupy A
        start 1 A east
        input cab 1 throttle=30
        wait 1
        track D E
        check
        refuse apply
        refuse show block E
        input cab 1 throttle=0
        wait 3
        apply
        expect cab 1 front=A
        save
        track E F
        apply
        show block F
        reboot
        show block E
        refuse show block F
        """,
    )


def test_a_layout_typed_at_the_console_is_the_layout_of_the_file(railroad):
    session = railroad("block Q")
    typed = [line for line in EVERY_KIND.split("\n") if line and line[0] != "#"]
    for line in [*typed, "apply", "save"]:
        session.order(line)
    session.reboot()
    assert sorted(session.order("config")) == sorted(typed)
    assert session.order("show block ГОРА")[0].startswith("block Гора ")
    assert session.order("show lock l1")[0].startswith("lock L1")


@pytest.mark.parametrize("kind", ["bored", "system", "class"])
def test_an_unknown_statement_is_only_an_error(railroad, kind):
    assert railroad(LINE).command(kind + " X").error.startswith("unknown command")
