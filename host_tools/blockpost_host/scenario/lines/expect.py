"""`expect`, of what the controller shows or of the physical world; and `until`, which waits."""

from blockpost.errors import Mistake, Refused
from blockpost.layout.names import fold, unknown
from blockpost.layout.statement import kind_module
from blockpost.layout.text import quote
from blockpost.layout.values import thousandths
from blockpost.layout.wiring import OUT
from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import FEET_PER_SECOND
from blockpost_host.scenario.arguments import need, train_named, wired_object

_POLL_MS = 100


def _train(session: Session, name: str) -> dict[str, str]:
    train = train_named(session, name)
    path = train.path[::-1] if train.speed < 0 else train.path
    return {
        "blocks": ",".join(session.layout.plan.blocks.names[end >> 1] for end in path),
        "speed": str(round(abs(train.speed) / FEET_PER_SECOND)),
        "length": str(round(train.length)),
        "entries": str(train.entries),
    }


def _pins(session: Session, words: list[str]) -> dict[str, str]:
    harness = session.harness
    kind, index = wired_object(session, words, "expect pins KIND NAME key=on,off...")
    return {
        key: ",".join(
            "on" if harness.on(lead) else "off" for lead in harness.leads(kind, index, key)
        )
        for key, role, _ in kind_module(kind).PINS
        if role == OUT and harness.leads(kind, index, key)
    }


def _state(session: Session, words: list[str]) -> dict[str, str]:
    kind = fold(words[0])
    if kind == "pins":
        return _pins(session, words[1:])
    need(len(words) == (1 if kind == "system" else 2), "expect KIND NAME key=value...")
    if kind == "train":
        return _train(session, words[1])
    try:
        return session.show(quote(kind), " ".join(map(quote, words[1:])))
    except Refused as refusal:
        raise Mistake(str(refusal)) from None


def _difference(session: Session, words: list[str], pairs: dict[str, str]) -> str:
    need(words and pairs, "expect KIND NAME key=value...")
    state = {fold(key): value for key, value in _state(session, words).items()}
    for key in pairs:
        if key not in state:
            raise Mistake(unknown(words[0] + " key", key, state))
    wrong = [key for key in pairs if fold(pairs[key]) != fold(state[key])]
    if not wrong:
        return ""
    wanted, found = (" ".join(f"{key}={side[key]}" for key in wrong) for side in (pairs, state))
    return f"expected {' '.join(words)} {wanted}, but found {found}"


def _fail(session: Session, words: list[str], difference: str) -> None:
    if fold(words[0]) in ("cab", "signal", "turnout", "autoswitch", "lock"):
        difference += f" ({'; '.join(session.command(f'why {words[0]} {words[1]}').lines)})"
    raise Mistake(difference)


def _expect(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    difference = _difference(session, words, pairs)
    if difference:
        _fail(session, words, difference)


def _until(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    within = pairs.pop("within", "300")
    deadline = session.clock.now + thousandths("within", within)
    while (difference := _difference(session, words, pairs)) and not session.violations:
        if session.clock.now >= deadline:
            _fail(session, words, f"after {within} s, {difference}")
        session.advance(_POLL_MS)


LINES = {"expect": _expect, "until": _until}
