"""`track`: blocks in a row, from west to east."""

from blockpost.errors import Mistake
from blockpost.layout.joints import join
from blockpost.layout.kinds.block import mention
from blockpost.layout.names import check_name
from blockpost.layout.plan import EAST, WEST
from blockpost.layout.statement import ALL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from blockpost.layout.build import Builder
    from blockpost.layout.statement import Statement
    from blockpost.layout.values import Key

EXAMPLE = "track A B C"
HEAD = ALL


def keys_for(head: "list[str]") -> "tuple[Key, ...]":
    head[:] = [name for word in head for name in word.split(",") if name or "," not in word]
    if not head:
        raise Mistake("track needs the names of blocks; for example: " + EXAMPLE)
    for name in head:
        if not check_name(name).strip("-"):
            raise Mistake("put only spaces between the blocks, with no dash: " + EXAMPLE)
    return ()


def add(builder: "Builder", statement: "Statement") -> None:
    blocks = [mention(builder, name, statement.line) for name in statement.head]
    builder.scratch.setdefault("tracks", []).append((statement.line, blocks))


def finish(builder: "Builder") -> "Iterator[None]":
    for line, blocks in builder.scratch.pop("tracks"):
        for place in range(1, len(blocks)):
            try:
                join(builder, 2 * blocks[place - 1] + EAST, 2 * blocks[place] + WEST, line)
            except Mistake as mistake:
                builder.complain(line, str(mistake))
            yield
