"""Commands that check the draft, and make it live."""

from blockpost import loading
from blockpost.console.console import arguments
from blockpost.console.rebuilding import Rebuild, read
from blockpost.errors import Mistake, Refused

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Generator

    from blockpost.console.console import Console, Reply
    from blockpost.layout.plan import Plan

_PAUSING = "memory is short, so the railroad is paused while the layout is checked"


def _need_calm(console: "Console") -> None:
    for objection in console.railroad.objections:
        if objection():
            raise Refused(objection())


def _entrances_in_use(console: "Console") -> "list[str]":
    routes, names = console.railroad.routes, console.railroad.plan.signals.names
    owners = set(routes.blocks.owner) if routes else ()
    return [name for signal, name in enumerate(names) if signal in owners]


def _in_use(console: "Console") -> bool:
    return bool(console.railroad.cabs.waiting or _entrances_in_use(console))


def _read_beside(console: "Console") -> "Generator[str | None, None, Plan | None]":
    """While the railroad runs on. None if there is no room for that."""
    try:
        if loading.room_to_read(console.draft_lines()):
            return (yield from read(console, console.draft_lines()))
    except MemoryError:
        pass
    return None


def _read_alone(console: "Console", rebuild: Rebuild) -> "Generator[str | int | None, None, Plan]":
    """If this fails, the live layout is running again."""
    try:
        yield _PAUSING
        return (yield from rebuild.read(console.draft_lines()))
    except Mistake as mistake:
        cause = str(mistake)
    except MemoryError:
        cause = "the layout is too large to read on this board"
    yield from rebuild.restore()
    raise Mistake(cause)


def check(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 0, "check")
    if (yield from _read_beside(console)):
        return
    if _in_use(console):
        raise Refused(
            "memory is short, so check must pause the railroad; release the cabs and pull the "
            "routes first, or type apply, which also checks"
        )
    _need_calm(console)
    rebuild = Rebuild(console)
    loading.scrap((yield from _read_alone(console, rebuild)))
    yield from rebuild.restore()


def apply(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 0, 0, "apply")
    _need_calm(console)
    if console.draft is None:
        return
    loading.pack(True)  # this plan is kept, unlike that of `check`, and no train is moving
    try:
        plan = yield from _read_beside(console)
    finally:
        loading.pack(False)
    _need_calm(console)  # a train may have started meanwhile
    dropped = ", ".join(_entrances_in_use(console))
    rebuild, failure = Rebuild(console), None
    try:
        yield from rebuild.run(plan or (yield from _read_alone(console, rebuild)))
        console.controller.unsaved_lines, console.draft = console.draft, None
    except (Mistake, Refused) as error:
        failure = error
    if dropped:
        news = f"the routes from {dropped} were dropped; set them again"
        console.railroad.events.note(news)
        yield news
    if failure:
        raise failure
