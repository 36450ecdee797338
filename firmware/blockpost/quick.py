"""Speeds up the calls that a running train causes.

MicroPython looks for a method in the object first, and failing there takes longer than the call.
A bound method kept in the object is found at once, for 24 bytes.
"""

from blockpost.compat import ON_CPYTHON

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.io.scan import Io


def _keep(part: object, names: str) -> None:
    for name in names.split() if part else ():
        setattr(part, name, getattr(part, name))


def quicken(io: "Io") -> None:
    if ON_CPYTHON:
        return
    railroad = io.railroad
    _keep(io, "read write")
    _keep(io.inputs, "sample")
    _keep(io.outputs, "set lamp")
    _keep(railroad, "step")
    _keep(railroad.timers, "start stop running step fire")
    _keep(railroad.events, "emit")
    _keep(railroad.track, "touch")
    _keep(railroad.holds, "hold")
    _keep(railroad.trains, "happen advance _set_front")
    _keep(railroad.occupancy, "_set")
    _keep(railroad.cabs, "wake _wake_holder step publish")
    _keep(railroad.control, "_signal _lower _limit_in")
    _keep(railroad.following, "enter")
    _keep(railroad.connection, "_take")
    _keep(railroad.drive, "_review _next_tick _set_speed _duty")
    for queue in railroad.queues:
        _keep(queue is not railroad.cabs and queue, "put step")
    _keep(railroad.routes and railroad.routes.blocks, "_put _rear crossed_by")
