"""The compiled plans in flash. NAME.plan goes with the text NAME.txt, and is worthless without it.

A plan is (whether the text can run, the packed plan). Text that cannot run has an empty one.
"""

from blockpost import VERSION, packed
from blockpost.layout.unpacking import unpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from blockpost.layout.plan import Plan
    from blockpost.storage import Storage

FORMAT = 1  # raise it whenever the same text would compile to another plan


def _name(record: str) -> str:
    return (record or "empty") + ".plan"


def _stamp(storage: "Storage", record: str, emulated: bool) -> str:
    return f"{VERSION} {FORMAT} {storage.find(record)[1]} {emulated}"


def is_fresh(storage: "Storage", record: str, emulated: bool) -> bool:
    return packed.is_sound(storage.files, _name(record), _stamp(storage, record, emulated))


def write(storage: "Storage", record: str, emulated: bool, compiled: "tuple[bool, Any]") -> None:
    packed.write(storage.files, _name(record), compiled, _stamp(storage, record, emulated))


def read(storage: "Storage", record: str, compiled: "Any" = None) -> "tuple[bool, Plan]":
    """A plan that `is_fresh`, or else the one that is given."""
    can_run, data = compiled or packed.read(storage.files, _name(record))
    return can_run, unpack(data)
