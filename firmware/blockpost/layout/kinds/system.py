"""Not a statement: what `wire system` can wire, for the railroad as a whole."""

from blockpost.layout.wiring import IN, OUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.layout.plan import Plan

PINS = (
    ("stop", IN, 1),
    ("resume", IN, 1),
    ("park", IN, 1),
    ("onsight", IN, 1),  # held while a turnout's lever is moved
    ("alarm", OUT, 1),
    ("timing", OUT, 1),
    ("train", IN, 1),  # the route-set buttons, each on while pressed: the next route is for a train
    ("shunt", IN, 1),  # the next route is a shunt route
    ("reset", IN, 1),  # drops an unfinished selection
    ("cancel", IN, 1),  # group cancel: the next entrance pressed is pulled
    ("close", IN, 1),  # the route to the next exit pressed has its signal put to stop
    ("auxiliary", IN, 1),  # bypasses a stuck cancel, reset or close button
    ("nosignal", IN, 1),  # the next route is set with its signal at stop
    ("alternative", IN, 1),  # the next route takes its first alternative path
    ("unlock", IN, 1),  # the next entrance pressed gets the emergency release
    ("train_lamp", OUT, 1),  # each of these is on while its button is in force
    ("shunt_lamp", OUT, 1),
    ("cancel_lamp", OUT, 1),
    ("close_lamp", OUT, 1),
    ("auxiliary_lamp", OUT, 1),
    ("nosignal_lamp", OUT, 1),
    ("alternative_lamp", OUT, 1),
    ("unlock_lamp", OUT, 1),
    ("odd_lamp", OUT, 1),  # on while an entrance of the odd direction is selected
    ("even_lamp", OUT, 1),
)


def extras(plan: "Plan") -> "list[str]":
    keys = [pin[0] for pin in PINS]
    return keys if any(plan.signals["controlled"]) else keys[: keys.index("train")]
