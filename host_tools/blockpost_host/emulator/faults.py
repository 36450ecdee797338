"""Things that go wrong on a railroad. Each function begins one fault, and returns its cure."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from blockpost.errors import Refused
from blockpost.io.outputs import FLASH_MS
from blockpost_host.emulator.chips.cmri_model import CmriModel
from blockpost_host.emulator.chips.i2c_model import I2cModel
from blockpost_host.emulator.chips.model import ChipModel
from blockpost_host.emulator.session import Session
from blockpost_host.emulator.train import SHORTEST_FT, Train

Cure = Callable[[], None]

_DROPOUT_MS = (10, 300)
_CONTACT_MS = (30, 1500)
_TICKS_PERIOD_MS = 1 << 30
_LEAP_MS = 3_600_000
_NOISE_BYTES = 600
_CANCEL_LINE = b"\n\x15"  # a newline ends any escape sequence, and Ctrl-U what is half typed


def _force(session: Session, block: int, reading: bool | None) -> None:
    if reading is None:
        session.harness.forced.pop(block, None)
    else:
        session.harness.forced[block] = reading
    session.harness.refresh("block", block, "detector")


def hold_detector(reading: bool, session: Session, block: int) -> Cure:
    _force(session, block, reading)
    return partial(_force, session, block, None)


def flicker(session: Session, block: int) -> Cure:
    """Dirty rails: the detector drops out again and again, each time briefly."""
    chance, world = random.Random(session.clock.now + block), session.world
    dirty = True

    def change(out: bool) -> None:
        if dirty and session.world is world:
            out = out and bool(world.trains_in[block] or session.hands.occupied)
            _force(session, block, False if out else None)
            lasts_ms = chance.randint(*(_DROPOUT_MS if out else _CONTACT_MS))
            session.clock.after(lasts_ms, partial(change, not out))

    def clean() -> None:
        nonlocal dirty
        dirty = False
        _force(session, block, None)

    change(True)
    return clean


def short(session: Session, block: int) -> Cure:
    """A derailed wheel joins the rails, and takes all the power of the cab that feeds them."""
    world, harness = session.world, session.harness

    def change(how: Callable[[int], None]) -> None:
        how(block)
        for cab in world.feeds[block].cabs:
            world.supply_changed(cab)
        harness.power_changed(range(len(world.feeds)))
        harness.refresh_overloads()

    change(world.shorted.add)
    return partial(change, world.shorted.discard)


def jam(session: Session, turnout: int) -> Cure:
    points = session.world.points[turnout]
    points.jam(True)
    return partial(points.jam, False)


def open_contacts(session: Session, turnout: int) -> Cure:
    points = session.world.points[turnout]

    def wire(broken: bool) -> None:
        points.contacts_open = broken
        points.changed()

    wire(True)
    return partial(wire, False)


def hide_cars(session: Session, train: Train) -> Cure:
    """Only its locomotives can be detected."""

    def fit(resistors: bool) -> None:
        train.fit_axles(resistors)
        if train in session.world.trains:
            session.world.locate(train)

    fit(False)
    return partial(fit, True)


def leave_cars(session: Session, train: Train, share: float, name: str) -> Train:
    """Part a train from this share of its cars, those furthest from the locomotive."""
    world = session.world
    if not train.engine_leads:
        train.turn_about(world.lengths)
    spare_ft = train.length - train.engine_ft
    if spare_ft < SHORTEST_FT + 2:
        raise Refused(f"train {train.name} has no cars to lose")
    if train.speed < 0:
        raise Refused(f"train {train.name} is pushing its cars, so they cannot be left behind")
    return world.divide(train, max(SHORTEST_FT, spare_ft * share), name)


def uncouple(session: Session, train: Train) -> Cure:
    """Half of its cars are left where they are. The cure lifts them off."""
    cars = leave_cars(session, train, 0.5, train.name + "-cars")

    def lift() -> None:
        if cars in session.world.trains:
            session.world.remove(cars)

    return lift


def silence(session: Session, chip: ChipModel) -> Cure:
    """It neither answers nor listens, and its outputs stay as they are."""

    def plug(dead: bool) -> None:
        chip.dead = dead
        wake()
        session.clock.after(FLASH_MS, wake)  # a chain is sent afresh at the next flash

    def wake() -> None:
        session.board.changed = True

    plug(True)
    return partial(plug, False)


def _on_i2c(chip: ChipModel) -> I2cModel:
    if not isinstance(chip, I2cModel):
        raise Refused(f"chip {chip.chip.name} is not on an I2C bus")
    return chip


def reset(session: Session, chip: ChipModel) -> None:
    (chip if isinstance(chip, CmriModel) else _on_i2c(chip)).power_cut()
    session.board.changed = True


def hang(session: Session, chip: ChipModel) -> None:
    _on_i2c(chip).hang()
    session.board.changed = True


def stop_reading(session: Session) -> Cure:
    """The computer asks for every event, and then reads none."""
    session.order("watch")
    session.reading = False

    def read_again() -> None:
        session.reading = True
        session.send(b"watch off\n")

    return read_again


def noise(session: Session) -> None:
    """Random bytes arrive at the console. One may be Ctrl-C, which stops the trains."""
    chance = random.Random(session.clock.now)
    session.send(chance.randbytes(chance.randint(1, _NOISE_BYTES)) + _CANCEL_LINE)
    session.advance(0)


def idle_until_wrap(session: Session, before_ms: int) -> None:
    """Leave the railroad standing for twelve days, until `ticks_ms` is about to wrap."""
    if any(train.speed or train.target for train in session.world.trains):
        raise Refused("a train is moving; the railroad must stand idle until the wrap")
    left_ms = (-session.clock.now - before_ms) % _TICKS_PERIOD_MS
    session.world.checkers.idle_ms += left_ms
    while left_ms:  # with a scan each hour, since no timer can span days
        leap_ms = min(left_ms, _LEAP_MS)
        session.clock.tick(leap_ms // 2)  # a C/MRI poll arrives in one half, its reply in the other
        session.clock.tick(leap_ms - leap_ms // 2)
        session.advance(0)
        left_ms -= leap_ms


@dataclass(frozen=True)
class Kind:
    """`begin` takes the session and, if the fault has a `target`, that object."""

    target: str
    begin: Callable[..., Cure | None]
    lasts: bool = True
    part: str = ""  # a fault replaces any other of the same part of its target


KINDS = {
    "flicker": Kind("block", flicker, part="detector"),
    "stuck": Kind("block", partial(hold_detector, True), part="detector"),
    "dead": Kind("block", partial(hold_detector, False), part="detector"),
    "short": Kind("block", short),
    "unseen": Kind("train", hide_cars),
    "uncouple": Kind("train", uncouple),
    "jam": Kind("turnout", jam),
    "contacts": Kind("turnout", open_contacts),
    "silent": Kind("chip", silence),
    "reset": Kind("chip", reset, lasts=False),
    "hang": Kind("chip", hang, lasts=False),
    "unread": Kind("", stop_reading),
    "noise": Kind("", noise, lasts=False),
}


def begin(session: Session, kind: str, name: str, target: object, for_ms: int | None) -> None:
    """One that lasts is listed in `world.faults` until it is mended, or `for_ms` has passed."""
    how, faults = KINDS[kind], session.world.faults
    for other, other_name in list(faults):
        if other_name == name and (KINDS[other].part or other) == (how.part or kind):
            mend(session, other, name)
    cure = how.begin(session, target) if how.target else how.begin(session)
    if cure is not None:
        faults[kind, name] = cure
        if for_ms is not None:

            def expire() -> None:
                if session.world.faults.get((kind, name)) is cure:
                    mend(session, kind, name)

            session.clock.after(for_ms, expire)


def mend(session: Session, kind: str, name: str) -> None:
    session.world.faults.pop((kind, name))()
