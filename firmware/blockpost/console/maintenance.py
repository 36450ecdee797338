"""`maintenance`: restart at MicroPython's prompt, with no watchdog."""

from blockpost.compat import const
from blockpost.console.console import arguments
from blockpost.errors import Refused
from blockpost.layout.names import choose

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply

_STEP_MS = const(50)  # also long enough for the reply to be sent
_PATIENCE_MS = const(10_000)


def maintenance(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 1, "maintenance, or maintenance now")
    controller, railroad = console.controller, console.railroad
    if words:
        choose(words[0], ("now",), "word")
    elif console.draft is not None or controller.live not in ("", "layout"):
        raise Refused("edits that are not saved would be lost; save them, or type maintenance now")
    if controller.platform.emulated:
        raise Refused("only a real board has a maintenance boot")
    railroad.orders.stop()
    # Let trains stand and turnouts finish, and where they are reach flash.
    for _ in range(_PATIENCE_MS // _STEP_MS):
        yield _STEP_MS
        if not (railroad.turnouts.running or railroad.cabs.moving_name()):
            railroad.archive.store()
            if not railroad.memory.unsaved:
                break
    yield "stopping for maintenance"
    yield "ok"  # the console will not get to say so
    yield _STEP_MS
    raise SystemExit  # to the supervisor
