"""`expect`, of what the controller shows or of the physical world; and `until`, which waits."""

import math
import operator
import re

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
_LONGEST_POLL_MS = 1000
_STEADY = ("cab", "block", "signal", "turnout")  # `show` gives no countdown for these
_USAGE = "expect KIND NAME key=value..., or key>=N or key<=N with no space before the sign"
# A line is split at `=`, which leaves the first half of the sign on the key.
_BOUNDS = {">": operator.ge, "<": operator.le}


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
    need(len(words) == (1 if kind == "system" else 2), _USAGE)
    if kind == "train":
        return _train(session, words[1])
    try:
        return session.show(quote(kind), " ".join(map(quote, words[1:])))
    except Refused as refusal:
        raise Mistake(str(refusal)) from None


def _number(text: str) -> float | None:
    if fold(text) == "max":  # a cab's limit when nothing holds it back
        return math.inf
    return float(text) if re.fullmatch(r"-?([0-9]+\.?[0-9]*|\.[0-9]+)", text) else None


def _key(written: str) -> str:
    return written[:-1] if written[-1:] in _BOUNDS else written


def _holds(written: str, wanted: str, found: str) -> bool:
    key = _key(written)
    if key == written:
        return fold(wanted) == fold(found)
    bound, value = _number(wanted), _number(found)
    if bound is None:
        raise Mistake(f"{written}= needs a number, not {quote(wanted)}")
    if value is None:
        raise Mistake(f"{written}= compares numbers, but found {key}={found}; use {key}=")
    return bool(_BOUNDS[written[-1]](value, bound))


def _difference(session: Session, words: list[str], pairs: dict[str, str]) -> str:
    need(words and pairs and all(map(_key, pairs)), _USAGE)
    state = {fold(key): value for key, value in _state(session, words).items()}
    for key in map(_key, pairs):
        if key not in state:
            raise Mistake(unknown(words[0] + " key", key, state))
    wrong = [key for key in pairs if not _holds(key, pairs[key], state[_key(key)])]
    if not wrong:
        return ""
    wanted = " ".join(f"{key}={pairs[key]}" for key in wrong)
    found = " ".join(f"{key}={state[key]}" for key in dict.fromkeys(map(_key, wrong)))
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
        asked = session.clock.now
        session.advance(_POLL_MS)
        # Asking is slow on the emulated chip, and a firmware that has not woken has no news.
        while fold(words[0]) in _STEADY and session.scanned_at <= asked and not session.violations:
            if session.clock.now >= min(deadline, asked + _LONGEST_POLL_MS):
                break
            session.advance(_POLL_MS)


LINES = {"expect": _expect, "until": _until}
