"""`vacant`: an operator's word for what detectors without bias cannot prove."""

from blockpost.console.console import arguments
from blockpost.errors import Refused
from blockpost.layout.names import fold
from blockpost.layout.table import NONE
from blockpost.logic.occupancy import CLEAR, UNPROVED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.console.console import Console, Reply


def vacant(console: "Console", words: "list[str]") -> "Reply":
    arguments(words, 1, 999, "vacant BLOCK..., or vacant all")
    railroad = console.railroad
    blocks, state = railroad.plan.blocks, railroad.occupancy.state
    unbiased = railroad.unbiased
    if not unbiased:
        raise Refused("the detectors prove blocks clear; vacant is only for option bias=no")
    if len(words) == 1 and fold(words[0]) == "all" and blocks.find(words[0]) == NONE:
        for block in range(len(blocks)):
            cause = unbiased.objection(block)
            if state[block] == UNPROVED and not cause:
                unbiased.vacate(block)
            elif state[block] != CLEAR:
                cause = cause or "had a train when last powered; name it if it is empty"
                yield f"left occupied: {blocks.label(block)} {cause}"
            yield None
        return
    named = [blocks.need(word) for word in words]
    for block in named:  # all or none
        cause = unbiased.objection(block)
        if cause:
            cure = "; release it first" if railroad.trains.entered[block] else ""
            raise Refused(f"{blocks.label(block)} {cause}{cure}")
    for block in named:
        unbiased.vacate(block)
        yield None
