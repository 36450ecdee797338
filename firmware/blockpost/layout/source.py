"""A layout's text: a record in flash, and the changes to it that are still only in memory.

A large layout's text would not fit in memory beside its railroad, so it is never held whole.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator

    Place = tuple[int, int]  # a line of the record, and one of the lines that stand for it

WAITING = "# waiting: "  # how `config draft` shows an edit that has not been read
_END = -1  # where lines are added


class Source:
    def __init__(self, base: "Callable[[], Iterable[str]]", record: str = "") -> None:
        self._base = base
        self.record = record
        self.changes: dict[int, list[str]] = {}
        self.waiting: list[str] = []  # edits, as typed, that there was no room to read

    def copy(self) -> "Source":
        other = Source(self._base, self.record)
        other.changes = dict(self.changes)
        return other

    def places(self) -> "Iterator[tuple[Place, str]]":
        """A line may be replaced when it has just been given."""
        for number, text in enumerate(self._base()):
            if number in self.changes:
                yield from self._changed(number)
            else:
                yield (number, 0), text
        yield from self._changed(_END)

    def _changed(self, number: int) -> "Iterator[tuple[Place, str]]":
        # Counted from the end, a place stays true however the lines before it are replaced.
        lines = self.changes.get(number, ())
        for place, text in enumerate(lines):
            yield (number, len(lines) - 1 - place), text

    def __iter__(self) -> "Iterator[str]":
        return (text for _, text in self.places())

    def replace(self, place: "Place", lines: "list[str]") -> None:
        number, after = place
        old = self.changes.get(number, [""])
        self.changes[number] = old[: len(old) - 1 - after] + lines + old[len(old) - after :]

    def append(self, line: str) -> None:
        self.changes[_END] = self.changes.get(_END, []) + [line]
