"""Track that no train can be run on."""

import difflib
from collections.abc import Iterator

from blockpost.layout.names import fold
from blockpost.layout.plan import Plan

_HINTED_PIECES = 50  # a hint searches every name


def _pieces(plan: Plan) -> Iterator[list[int]]:
    """The blocks of each stretch of joined track."""
    seen: set[int] = set()
    for first in range(len(plan.blocks)):
        if first not in seen:
            piece = [first]
            seen.add(first)
            for block in piece:
                for end in plan.entries(2 * block) + plan.entries(2 * block + 1):
                    if end >> 1 not in seen:
                        seen.add(end >> 1)
                        piece.append(end >> 1)
            yield piece


def _lookalike(plan: Plan, block: int) -> str:
    names = {fold(name): name for name in plan.blocks.names}
    own = fold(plan.blocks.names[block])
    del names[own]
    close = difflib.get_close_matches(own, names, n=1, cutoff=0.7)
    return f"; is it the same as {names[close[0]]}?" if close else ""


def strays(plan: Plan) -> Iterator[tuple[int, str]]:
    """Each with its line."""
    blocks = plan.blocks
    if not plan.cabs:
        yield 1, "there is no cab, so no train can run; add: cab 1"
    has_start = any(blocks["start"])
    if not has_start:
        cause = "no cab can take up a train; give a block the word start"
        yield blocks["line"][0], f"{cause}, as in: block {blocks.names[0]} start"
    # Another railroad's line over a diamond is only watched.
    crossings = plan.table("crossing")
    crossed = {block for pair in (crossings["blocks"] if crossings else ()) for block in pair}
    for count, piece in enumerate(_pieces(plan)):
        line, label = blocks["line"][piece[0]], blocks.label(piece[0])
        if len(piece) == len(blocks) or crossed.intersection(piece):
            continue
        if len(piece) == 1:
            hint = _lookalike(plan, piece[0]) if count < _HINTED_PIECES else ""
            yield line, f"{label} is joined to no other track{hint}"
        elif has_start and not any(blocks["start"][block] for block in piece):
            yield line, f"no train can reach {label}: its track is not joined to a start block"
