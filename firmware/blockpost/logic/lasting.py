"""What outlasts `apply`: all that a power cut would keep, and all that a STATE declares to."""

from blockpost.logic.state import APPLY, names

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.logic.railroad import Railroad


def _lasting(part: "Any") -> "dict[str, Any]":
    return {name: getattr(part, name) for name in names(part, APPLY)}


def known_of(old: "Railroad") -> "tuple[dict[str, str], tuple[Any, ...]]":
    """As plain data: the facts to build the next railroad from, and the rest. Trains stand."""
    plan, holds = old.plan, old.holds
    old.archive.store()
    facts = dict(old.memory.facts)
    facts.pop("driven", "")  # no train can move before the new railroad has it
    running = []
    for cab in old.cabs.waiting:
        blocks = [b for b in holds.chain(cab.train.tail) if old.trains.entered[b]]
        running.append((cab.index, cab.direction, [holds.exit[b] for b in blocks]))
    return facts, (
        {kind: plan.table(kind).joined() for kind in ("cab", "block", "turnout")},
        plan.options["keep"],
        old.turnouts.position,
        old.occupancy.state,
        [(_lasting(cab), _lasting(cab.train)) for cab in old.cabs.all],
        (_lasting(old.trains), _lasting(old.drive)),
        running,
    )
