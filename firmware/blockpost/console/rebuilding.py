"""Takes the running railroad down, and carries the console's reply across the restart that follows.

A board never holds two railroads. Besides the keys that `baton` lists, the baton has:

    live, draft  the records of the old layout and of the draft
    spare        the record for the draft, once it has been given the edits that wait
    waiting      edits that the draft has yet to be given
    reply, last  what is still to be said, before and after the railroad is back; error ends it
    post         where the stop button is
    afresh       only `stop`, and what a power cut would keep, is carried over
"""

from blockpost.compat import const, load
from blockpost.layout.table import NONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.baton import Baton
    from blockpost.console.console import Console, Reply
    from blockpost.io.scan import Io

APPLYING = "applying"
GOING_BACK = "going back to the old layout"
_SENDING_MS = const(50)
_SENDING_TRIES = const(20)


def switches(io: "Io") -> "dict[tuple[str, str], int]":
    """By key and cab, whether each was last seen on."""
    return {
        (key, name): io.inputs.is_on(lead)
        for key in ("direction", "switching")
        for name, lead in zip(io.railroad.plan.cabs.names, io.wiring.get("cab", key) or ())
        if lead != NONE
    }


def baton_for(console: "Console", record: str) -> "Baton":
    """To run the text of this record next. Nothing may move from now on."""
    controller, railroad = console.controller, console.railroad
    return {
        "run": record,
        "live": controller.live,
        "draft": console.draft and console.store_draft(),
        "spare": console.spare_record(),
        "waiting": console.draft.waiting if console.draft else [],
        "reply": [],
        "post": load("io.sentry").post(railroad.plan.wiring),
        "known": load("logic.lasting").known_of(railroad),
        "unsaved": railroad.memory.unsaved,
        "stopped": railroad.cabs.stopped,
        "switches": switches(controller.io),
        "watcher": console.watcher and console.watcher.carried(),
        "remote": console.remote and console.remote.carried(),
    }


def hand_over(console: "Console", baton: "Baton", *last_words: str) -> "Reply":
    """Make every output safe, and restart. The next console ends the reply."""
    controller = console.controller
    controller.suspend()
    # Not before, since it may share a bus with the outputs.
    controller.sentry = load("io.sentry").Sentry(controller.platform, baton["post"])
    yield from last_words
    for _ in range(_SENDING_TRIES):
        if console.output.queued:
            yield _SENDING_MS
    baton["typing"] = console.editor.echo, console.editor.previous, console.ahead
    controller.begin("", load("baton").pass_on(controller.platform, baton, controller.sentry))
