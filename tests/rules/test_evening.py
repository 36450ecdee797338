"""The manual's operating evening, and its Python example, run as written."""

import re

from helpers import ROOT, lines_of, play, settled


def blocks_of(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return [
        "\n".join(lines_of(block)) for block in re.findall(r"(?m)(?<=\n\n)(?:^    .*\n)+", text)
    ]


def test_the_evening(railroad):
    layout, *steps = blocks_of("evening.md")
    session = railroad(layout)
    play(session, "\n".join(steps))
    play(session, "expect train GOODS blocks=YARD length>=240\nexpect system alarm=off")


def test_forgetting_to_uncouple_in_the_evening_does_no_harm():
    layout, *steps = blocks_of("evening.md")
    forgetful = "\n".join(steps).split("uncouple 1 SIDING")[0]
    with settled(layout) as session:
        play(session, forgetful + "switching 1 off\nuntil cab 1 alarm=parted\nuncouple 1")
        play(session, "expect cab 1 alarm=off\nexpect block SIDING stock=yes cab=none")


def test_the_python_example(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    exec("\n".join(blocks_of("python.md")))
    assert capsys.readouterr().out == "green\n"
