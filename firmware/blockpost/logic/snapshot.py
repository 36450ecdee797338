"""Saves and restores the whole state of the logic, as one hashable value.

It goes by each part's STATE. Work queues are not saved, so call `Railroad.settle` first.
"""

from array import array

from blockpost.logic.state import names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.logic.railroad import Railroad


def parts_of(railroad: "Railroad") -> "list[Any]":
    """Whatever declares a STATE, in an order that does not vary."""
    parts: list[Any] = []
    for owner in (railroad, railroad.routes):
        members = owner.__dict__ if owner else {}
        parts += [members[name] for name in sorted(members) if name[0] != "_"]
    return [p for p in parts if hasattr(p, "STATE")] + railroad.cabs.all + railroad.trains.all


def _frozen(value: "Any") -> "Any":
    if isinstance(value, dict):
        return tuple(sorted(value.items()))
    return tuple(value) if isinstance(value, (list, array, bytearray)) else value


def save(railroad: "Railroad") -> "tuple[Any, ...]":
    timers = railroad.timers
    running = tuple(
        [(timer, timers.left_ms(timer)) for timer in sorted(timers.ids[: timers.count])]
    )
    values = [_frozen(getattr(part, name)) for part in parts_of(railroad) for name in names(part)]
    return (running, tuple(values))


def restore(railroad: "Railroad", snapshot: "tuple[Any, ...]") -> None:
    """Containers are refilled in place, since other parts hold references to them."""
    timers = railroad.timers
    running, values = snapshot
    while timers.count:
        timers.stop(timers.ids[0])
    for timer, left_ms in running:
        timers.start(timer, left_ms)
    remaining = iter(values)
    for part in parts_of(railroad):
        for name in names(part):
            old, value = getattr(part, name), next(remaining)
            if isinstance(old, dict):
                old.clear()
                old.update(value)
            elif isinstance(old, list):
                old[:] = list(value)
            elif isinstance(old, (array, bytearray)):
                for place, item in enumerate(value):
                    old[place] = item
            else:
                setattr(part, name, value)
