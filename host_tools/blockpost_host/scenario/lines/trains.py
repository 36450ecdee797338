"""Lines that put simulated trains on the track and take them off."""

from blockpost.errors import Mistake
from blockpost.layout.names import check_name, choose
from blockpost.layout.plan import SIDES
from blockpost.layout.values import thousandths
from blockpost_host.emulator.faults import leave_cars
from blockpost_host.emulator.session import Session
from blockpost_host.scenario.arguments import known_keys, need, train_named

_SHORTEST_FT = 15


def _place(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    usage = "place TRAIN BLOCK east|west [length=FEET] [at=FEET] [engine=no] [cars=unseen]"
    need(len(words) == 3, usage)
    known_keys(pairs, ("length", "at", "engine", "cars"))
    end = 2 * session.layout.plan.blocks.need(words[1]) + choose(words[2], SIDES, "direction")
    length = thousandths("length", pairs.get("length", "200")) / 1000
    if length < _SHORTEST_FT:
        raise Mistake(f"length= is in scale feet, and at least {_SHORTEST_FT}")
    session.world.place(
        check_name(words[0]),
        end,
        length,
        thousandths("at", pairs["at"]) / 1000 if "at" in pairs else None,
        engine=bool(choose(pairs.get("engine", "yes"), ("no", "yes"), "engine= value")),
        seen_cars=bool(choose(pairs.get("cars", "seen"), ("unseen", "seen"), "cars= value")),
    )


def _lift(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    need(len(words) == 1 and not pairs, "lift TRAIN")
    session.world.remove(train_named(session, words[0]))


def _cut(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    need(len(words) == 2 and not pairs, "cut TRAIN CARS, where CARS names the cars that are left")
    train = train_named(session, words[0])
    if not train.pickups:
        raise Mistake(f"train {train.name} has no engine to cut off")
    leave_cars(session, train, 1, check_name(words[1]))


def _draw(session: Session, words: list[str], pairs: dict[str, str]) -> None:
    need(len(words) == 2 and not pairs, "draw TRAIN BLOCK, to roll it out of that block")
    block = session.layout.plan.blocks.need(words[1])
    session.world.draw_clear(train_named(session, words[0]), block)


LINES = {"place": _place, "lift": _lift, "cut": _cut, "draw": _draw}
