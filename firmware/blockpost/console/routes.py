"""The route buttons at the console, and what `show` says of routes."""

from blockpost.compat import load, once
from blockpost.console.console import arguments
from blockpost.errors import Mistake, Refused
from blockpost.layout.names import brief, choose, fold, hint
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import LOCKED, SIGNAL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.console.console import Console, Reply
    from blockpost.console.show import Pairs
    from blockpost.logic.railroad import Railroad
    from blockpost.logic.routes import Routes

_WHY = "console.route_why"
_ROUTE = "route ENTRANCE EXIT [shunt] [nosignal] [alternative[=N]] [via=BLOCK,...]"


def routes_of(railroad: "Railroad") -> "Routes":
    if not railroad.routes:
        raise Refused("this layout has no controlled signals, so it has no routes")
    return railroad.routes


def _button(routes: "Routes", name: str, entrance: bool) -> int:
    """Where a signal and an exit share a name, the one that can play the part is meant."""
    plan = routes.paths.plan
    signal, index = plan.signals.find(name), plan.table("exit").find(name)
    if index != NONE and (signal == NONE or not (entrance and plan.signals["controlled"][signal])):
        return len(plan.signals) + index
    if signal == NONE:
        names = map(routes.paths.name, range(len(routes.paths.at)))
        raise Mistake(f"no signal or exit {brief(name)}{hint(name, names)}")
    return signal


def _entrance(routes: "Routes", words: "list[str]", usage: str) -> int:
    arguments(words, 1, 1, usage)
    return routes.desk.entrance(_button(routes, words[0], True))


def _run(console: "Console", steps: "Iterator[None]") -> "Reply":
    job = routes_of(console.railroad).setting.submit(steps)
    yield None
    while job.refusal is None:  # only a long search rests, and so lets the console run
        if console.typed_ahead():  # it may be `stop`
            yield "a long search is under way; the log will tell if this is refused"
            return
        yield 10
    if job.refusal:
        raise Refused(job.refusal)


def press(console: "Console", words: "list[str]") -> "Reply":
    routes = routes_of(console.railroad)
    arguments(words, 1, 1, "press SIGNAL|EXIT")
    return _run(console, routes.desk.press(_button(routes, words[0], routes.desk.selected == NONE)))


def pull(console: "Console", words: "list[str]") -> None:
    routes = routes_of(console.railroad)
    routes.pull(_entrance(routes, words, "pull SIGNAL"))


def unlock(console: "Console", words: "list[str]") -> "Reply":
    routes = routes_of(console.railroad)
    return _run(console, routes.setting.unlock(_entrance(routes, words, "unlock SIGNAL")))


def button(console: "Console", words: "list[str]") -> None:
    desk = routes_of(console.railroad).desk
    arguments(words, 1, 1, "button " + "|".join(desk.KEYS))
    desk.key(choose(words[0], desk.KEYS, "button"))


def route(console: "Console", words: "list[str]") -> "Reply":
    routes = routes_of(console.railroad)
    arguments(words, 2, 6, _ROUTE)
    flags, via, rank = [], [], 0
    for word in words[2:]:
        key, equals, value = word.partition("=")
        key = fold(key)
        if key == "via" and value and value.count(",") < 4:
            via = [console.railroad.plan.blocks.need(name) for name in value.split(",")]
        elif key == "alternative" and len(value) < 3 and not value.strip("0123456789"):
            rank = int(value or "1")
        elif key in ("shunt", "nosignal") and not equals:
            flags.append(key)
        else:
            raise Mistake(f"{brief(word)} does not fit; write: {_ROUTE}")
    signal, end = _button(routes, words[0], True), _button(routes, words[1], False)
    job = routes.desk.route(signal, end, "shunt" in flags, "nosignal" in flags, via, rank)
    return _run(console, job)


def _signal(railroad: "Railroad", signal: int) -> "Pairs":
    routes = routes_of(railroad)
    end = routes.exit[signal]
    return [
        ("button", routes.BUTTONS[routes.button(signal)]),
        ("route", "none" if end == NONE else routes.paths.name(end)),
    ]


def _block(railroad: "Railroad", block: int) -> "Pairs":
    signal = routes_of(railroad).blocks.owner[block]
    return [
        ("locked", "no" if signal == NONE else "yes"),
        ("route", "none" if signal == NONE else railroad.plan.signals.names[signal]),
    ]


def _system(railroad: "Railroad", _: int) -> "Pairs":
    desk = routes_of(railroad).desk
    bits = desk.bits[0]
    keys = [key for place, key in enumerate(desk.KEYS) if (bits | desk.held) >> place & 1]
    return [
        (
            "selected",
            "none" if desk.selected == NONE else railroad.plan.signals.names[desk.selected],
        ),
        ("direction", ("none", "odd", "even")[bits >> len(desk.KEYS)]),
        ("buttons", ",".join(keys) or "none"),
    ]


@once
def install(console: "Console") -> None:
    """The words of `why` are loaded only if someone asks."""
    plain = console.whys["signal"]
    console.whys["signal"] = lambda _, signal: load(_WHY).why_signal(console, signal, plain)
    console.reasons[SIGNAL] = lambda *view: load(_WHY).at_stop(*view)
    console.reasons[LOCKED] = lambda railroad, leaving, _: routes_of(railroad).setting.locker(
        railroad.track.beyond[leaving] >> 1
    )
    console.describers["signal"].append(_signal)
    console.describers["block"].append(_block)
    console.describers["system"].append(_system)
