"""Edits the lines of a layout, leaving every line that is not concerned as it was written."""

from blockpost.errors import Mistake
from blockpost.layout.limits import MAX_FILE_BYTES
from blockpost.layout.names import brief, choose, fold, hint, nearest
from blockpost.layout.stages import KINDS
from blockpost.layout.statement import Statement
from blockpost.layout.text import split_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.layout.source import Place, Source

_ONE_PER_LAYOUT = ("board", "layout", "option")
_MERGED = ("option", "wire")  # their keys may be spread over several lines
_MOST_HINTS = 64


def _identity(statement: Statement) -> "list[str]":
    if statement.kind in _ONE_PER_LAYOUT:
        return []
    head = [fold(word) for word in statement.head]
    return head if statement.kind in ("track", "join", "wire") else head[:1]


class Draft:
    """Its methods yield None to let the scan run, and text to tell the user what changed."""

    def __init__(self, source: "Source") -> None:
        self.source = source.copy()
        self.size = 0  # of the text, when it was last read through
        self._place: Place = (0, 0)  # of the statement last found
        self._text = ""
        self._replaced: list[str] = []

    def _put(self, *lines: str) -> None:
        """In place of the statement last found."""
        self.source.replace(self._place, [line for line in lines if line])
        self._replaced.append(self._text)

    def _rewrite(self, old: Statement, keep: bool) -> None:
        """A dropped statement leaves its comment behind."""
        self._put(str(old) if keep else old.comment)

    def _of_kind(self, kind: str, name: str) -> "Iterator[Statement | None]":
        """Parses only the lines that could be such a statement, and mention `name`."""
        self.size = 0
        for place, line in self.source.places():
            self._place, self._text = place, line
            self.size += len(line)
            text = fold(line)
            statement = Statement(line) if kind in text and name in text else None
            yield statement if statement and statement.kind == kind else None

    def edit(self, line: str) -> "Iterator[str | None]":
        """A statement, or a `remove` command. After a Mistake, this draft is to be dropped."""
        words, pairs, _ = split_line(line)
        if words and fold(words[0]) == "remove":
            words = words[1:] + [key + "=" + value for key, value in pairs]
            if len(words) < 2:
                raise Mistake("write: remove KIND NAME, as in remove block 9")
            yield from self.remove(KINDS[choose(words[0], KINDS, "kind")], words[1:])
            return
        statement = Statement(line)
        if statement.mistakes:
            yield from statement.mistakes[1:]
            raise Mistake(statement.mistakes[0])
        yield from self.enter(statement)
        if self.size + len(line) > MAX_FILE_BYTES:
            raise Mistake(f"the layout would pass the limit of {MAX_FILE_BYTES} bytes")

    def enter(self, new: Statement) -> "Iterator[str | None]":
        """Add a statement, in place of an earlier one about the same thing."""
        identity = _identity(new)
        placed = False
        for old in self._of_kind(new.kind, identity[-1] if identity else ""):
            yield None
            if not old or _identity(old) != identity:
                continue
            if new.kind not in _MERGED:
                if not placed:
                    new.comment = new.comment or old.comment
                    if str(old) != str(new):
                        yield "replaces: " + str(old)
                self._put(old.comment if placed else str(new))
            elif placed:
                for key in new.values:
                    old.values.pop(key, None)
                self._rewrite(old, bool(old.values))
            else:
                old.values.update(new.values)
                old.comment = new.comment or old.comment
                self._rewrite(old, True)
            placed = True
        if not placed:
            self.source.append(str(new))

    def remove(self, kind: str, words: "list[str]") -> "Iterator[str | None]":
        """Remove an object with its wiring, a joint, an option or a `wire` line."""
        if len(words) > 1 and kind not in ("track", "join", "wire"):
            raise Mistake(f"remove one {kind} at a time")
        wanted = [fold(word.split("=")[0]) for word in words]
        if kind == "track" and len(wanted) > 1:
            yield from self._cut_track(wanted, False)
        else:
            yield from self._drop(kind, wanted)
            if kind == "block":
                yield from self._cut_track(wanted, True)
        if not self._replaced:
            yield from self._refuse(kind, brief(" ".join(words)))
        yield from self._drop("wire", [kind] + wanted)
        for text in self._replaced:
            yield "was: " + text

    def _refuse(self, kind: str, typed: str) -> "Iterator[None]":
        names: list[str] = []
        for source in ("block", "track") if kind == "block" else (kind,):
            for statement in self._of_kind(source, ""):
                if statement and kind == "option":
                    names += sorted(statement.values)
                elif statement:
                    names += statement.head if kind == "block" else [" ".join(statement.head)]
                if len(names) > _MOST_HINTS:  # they might not all fit
                    names = [nearest(typed, names)]
                yield None
        raise Mistake(f"no {kind} {typed}{hint(typed, names) or '; type config draft to see'}")

    def _drop(self, kind: str, wanted: "list[str]") -> "Iterator[None]":
        for old in self._of_kind(kind, wanted[-1]):
            if old and kind == "option":
                if old.values.pop(wanted[0], None) is not None:
                    self._rewrite(old, bool(old.values))
            elif old:
                head = _identity(old) or [fold(old.name)]
                if head == wanted or (kind == "join" and sorted(head) == sorted(wanted)):
                    self._rewrite(old, False)
            yield None

    def _cut_track(self, wanted: "list[str]", whole_block: bool) -> "Iterator[None]":
        """Split `track` lines around a block, or at the joints listed. Other blocks stay."""
        joints = [wanted[n : n + 2] for n in range(len(wanted) - 1)]
        for old in self._of_kind("track", ""):
            if old:
                pieces: list[list[str]] = [[]]
                for name in old.head:
                    gone = whole_block and [fold(name)] == wanted
                    if gone or (pieces[-1] and [fold(pieces[-1][-1]), fold(name)] in joints):
                        pieces.append([])
                    if not gone:
                        pieces[-1].append(name)
                if len(pieces) > 1:
                    texts = ["track " + " ".join(piece) for piece in pieces if piece]
                    self._put(*("\n".join(texts) + "  " + old.comment).strip().split("\n"))
            yield None
