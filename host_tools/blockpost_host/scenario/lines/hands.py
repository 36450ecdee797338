"""Lines that do what a person at the railroad could."""

from contextlib import suppress
from functools import partial

from blockpost.errors import Refused
from blockpost.layout.text import quote
from blockpost.layout.values import thousandths
from blockpost_host.emulator.session import Session
from blockpost_host.scenario.arguments import need, wired_object


def _announce(session: Session, block: int) -> None:
    """`occupy` pushes a train by hand into a block that its cab holds, so it says so first."""
    name = quote(session.layout.plan.blocks.names[block])
    with suppress(Refused):  # as while the wiring is being commissioned
        shown = session.show("block", name)
        if shown["cab"] != "none" and shown["occupied"] == "no":
            session.order(f"advance {quote(shown['cab'])} {name}")


def _occupy(occupied: bool, session: Session, words: list[str], pairs: dict[str, str]) -> None:
    need(words and not pairs, f"{'occupy' if occupied else 'vacate'} BLOCK...")
    names = [name for word in words for name in word.split(",") if name]
    for block in [session.layout.plan.blocks.need(name) for name in names]:
        if occupied:
            _announce(session, block)
        session.harness.occupy(block, occupied)


def _input(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    usage = "input KIND NAME key=value, as in input cab 1 throttle=30"
    need(pairs, usage)
    kind, index = wired_object(session, words, usage)
    for key, value in pairs.items():
        session.harness.work(kind, index, key, value)


def _jam(jammed: bool, session: Session, words: list[str], pairs: dict[str, str]) -> None:
    need(len(words) == 1 and not pairs, f"{'jam' if jammed else 'unjam'} TURNOUT")
    session.world.points[session.layout.plan.turnouts.need(words[0])].jam(jammed)


def _wait(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    need(len(words) == 1 and not pairs, "wait SECONDS")
    session.advance(thousandths("seconds", words[0]))


def _reboot(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    need(not words and not pairs, "reboot")
    session.reboot()


LINES = {
    "occupy": partial(_occupy, True),
    "vacate": partial(_occupy, False),
    "input": _input,
    "jam": partial(_jam, True),
    "unjam": partial(_jam, False),
    "wait": _wait,
    "reboot": _reboot,
}
