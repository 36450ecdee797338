"""Rule 5: a train that holds any block of a single track claims it for its direction."""

from blockpost.compat import once
from blockpost.layout.table import NONE
from blockpost.logic.rulebook import FREE, OPPOSED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from blockpost.logic.core import Core
    from blockpost.logic.holds import Holds
    from blockpost.logic.lookout import Lookout
    from blockpost.logic.track import Track


class SingleTrack:
    """The claim is not stored: it is read from the blocks held, so it cannot be left behind."""

    STATE = ()

    @once
    def __init__(self, core: "Core", track: "Track", holds: "Holds", lookout: "Lookout") -> None:
        self._holds = holds
        singles = core.plan.table("single")
        self._ends: list[tuple[int, ...]] = singles["ends"]
        self.section: dict[int, int] = {}
        self._place: dict[int, int] = {}
        guard = self._guard
        for section, blocks in enumerate(singles["blocks"]):
            for place, block in enumerate(blocks):
                self.section[block] = section
                self._place[block] = place
                track.related[block] = (
                    track.related[block] + blocks if track.related[block] else blocks
                )
                lookout.guard(block, guard)

    def claimed_by(self, leaving: int, entry: int, cab: int) -> int:
        """A block held the other way that bars this entry, or NONE.

        From outside, any such block does. Inside, only one that is still to be passed.
        """
        holds = self._holds
        section = self.section[entry >> 1]
        ends = self._ends[section]
        place = self._place[entry >> 1]
        backward = int(entry == ends[place])
        first, last = 0, len(ends)
        if self.section.get(leaving >> 1) == section:
            if backward:
                last = place + 1
            else:
                first = place
        for place in range(first, last):
            block = ends[place] >> 1
            if holds.exit[block] == ends[place] ^ backward ^ 1 and holds.holder[block] != cab:
                return block
        return NONE

    def _guard(self, leaving: int, entry: int, cab: int) -> int:
        return FREE if self.claimed_by(leaving, entry, cab) == NONE else OPPOSED
