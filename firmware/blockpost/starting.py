"""Brings a controller up: at power-up, or with a baton from `apply`.

If a text has no plan yet, this start belongs to the compiler. Its names would stay in a chip's
memory for good, so there a soft reset comes between it and the railroad.
"""

from blockpost import baton as batons
from blockpost import heap, plans
from blockpost.compat import const, load
from blockpost.io.sentry import Sentry
from blockpost.marks import BATON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.baton import Baton
    from blockpost.controller import Controller

_EARLY_BYTES = const(24_576)  # between collections, while half the heap is still empty
_TOO_LARGE = "the saved layout does not fit in memory, so nothing runs"


def _compile(controller: "Controller", baton: "Baton") -> "Any":
    """Returns the plan that is to run, if flash does not have it."""
    platform, storage = controller.platform, controller.storage
    if "read" not in baton and plans.is_fresh(storage, baton["run"], platform.emulated):
        return None
    heap.tidy(_EARLY_BYTES // 2)
    with heap.Loan():
        compiled = load("compiler").run(platform, storage, baton)
    if platform.restart and not compiled:
        batons.pass_on(platform, baton, controller.sentry)
    return compiled


def _remembered(controller: "Controller") -> "dict[str, str]":
    storage, facts = controller.storage, {}
    for line in storage.lines("memory"):
        key, _, value = line.partition("=")
        facts[key] = value
    if not storage.is_sealed("memory"):
        # This copy is older or altered, so of its trains only the cabs are believed.
        for key in facts:
            if key.startswith("train "):
                facts[key] = facts[key].partition(" ")[0]
    return facts


def _power_up(controller: "Controller", baton: "Baton", compiled: "Any") -> None:
    storage, console, record = controller.storage, controller.console, baton["run"]
    can_run, plan = plans.read(storage, record, compiled)
    controller.start(plan, _remembered(controller))
    controller.live = record if can_run else ""
    controller.attach_console()
    for name in sorted(storage.damaged):
        console.announce(f"{name} is damaged, so an earlier copy is used if there is one")
    for doubt in sorted(controller.railroad.roster.doubts.values()):
        console.editor.interject("* " + doubt)
    if not can_run:
        console.draft = storage.source(record)
        console.announce("the saved layout cannot run, and is now the draft; type check")
    if "news" in baton:
        console.announce(baton["news"])
    controller.go_on()


def _begin(controller: "Controller", baton: "Baton") -> None:
    heap.tidy(_EARLY_BYTES // 2 if "known" in baton else _EARLY_BYTES)  # that leaves less room
    compiled = _compile(controller, baton)
    controller.platform.expect_stall()
    load("logic.railroad")
    controller.console = console = load("console.console").Console(controller)
    if "known" in baton:
        with heap.Loan():
            from blockpost.console.resuming import resume
        console.reply = resume(console, baton, compiled)
    else:
        _power_up(controller, baton, compiled)


def begin(controller: "Controller", record: str, baton: "Baton | None") -> None:
    """`record` is what runs if there is no baton."""
    platform = controller.platform
    baton = baton or batons.find(platform) or {"run": record}
    controller.sentry = Sentry(platform, baton.get("post", ()))
    platform.files.discard(BATON)
    try:
        _begin(controller, baton)
        return
    except MemoryError:
        if not baton["run"]:
            raise
    # Only here, since until now the traceback kept the half-built layout alive.
    controller.suspend()
    controller.begin(
        "", batons.pass_on(platform, {"run": "", "news": _TOO_LARGE}, controller.sentry)
    )
