"""How a part of the logic declares what changes in it, and how long each thing lasts.

A part's STATE names every attribute that changes. The verifier and `snapshot` save them all. A
bare name lasts as long as this railroad object; a pair says that it also outlasts `apply`, or a
power cut as well. A third word says that the value is an object, to be carried by its name:

    STATE = ("front", ("crept", APPLY, "block"), ("number", POWER))

Values are numbers, text, tuples, arrays, and flat lists or dicts. Arrays that last have one item
for each object of the kind that the part names in ROWS.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    class Part(Protocol):
        @property
        def STATE(self) -> "tuple[Any, ...]": ...


APPLY = 1
POWER = 2


def names(part: "Part", lasting: int = 0) -> "list[str]":
    """Those of its attributes that last at least this long."""
    entries = [(entry, 0) if isinstance(entry, str) else entry for entry in part.STATE]
    return [entry[0] for entry in entries if entry[1] >= lasting]
