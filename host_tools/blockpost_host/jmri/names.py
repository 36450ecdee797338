"""Makes JMRI's names into names that a layout accepts."""

import re
import unicodedata
from functools import cache

from blockpost.errors import Mistake
from blockpost.layout.limits import MAX_NAME_LENGTH
from blockpost.layout.names import check_name, fold
from blockpost_host.jmri.notes import CHANGED, Notes


@cache
def _allowed(letter: str) -> bool:
    try:
        return bool(check_name(letter))
    except Mistake:
        return False


def tidy(text: str) -> str:
    text = unicodedata.normalize("NFC", text[: 4 * MAX_NAME_LENGTH])
    words = "".join(letter if _allowed(letter) else " " for letter in text).split()
    name = re.sub("_-_", "-", "_".join(words))[:MAX_NAME_LENGTH]
    return name if name.strip("-") else ""  # a `track` line refuses a name of dashes alone


class Names:
    """Those of one kind."""

    def __init__(self, kind: str, notes: Notes, originals: list[str]) -> None:
        self._kind, self._notes = kind, notes
        self._taken = {"none"}  # `show` says this for no object
        # A name that is sound as it stands is kept for its owner.
        self._owners = {fold(name): name for name in reversed(originals) if tidy(name) == name}
        self._counts: dict[str, int] = {}
        self._given: set[str] = set()

    def give(self, original: str) -> str:
        """A second name for one original is not noted here: the caller knows why it needs one."""
        name = stem = tidy(original) or self._kind
        while fold(name) in self._taken or self._owners.get(fold(name), original) != original:
            count = self._counts[stem] = self._counts.get(stem, 1) + 1
            name = f"{stem[: MAX_NAME_LENGTH - 1 - len(str(count))]}_{count}"
        self._taken.add(fold(name))
        if original in self._given:
            return name
        self._given.add(original)
        if name == original.replace(" ", "_") != original:
            self._notes.add(CHANGED, "spaces in names are written as _")
        elif name != original:
            self._notes.add(CHANGED, f"{self._kind} names", f'"{original}" is {name}')
        return name
