"""Random layouts that are valid, and on which trains can work. A seed gives the same one again.

A layout is a row of pieces from west to east, closed into a ring or ended at both ends.
"""

import random
from itertools import count

from blockpost.layout.plan import braking_ft
from blockpost_host.files import build_layout
from blockpost_host.oversights import oversights

_PLAIN_FT = (350, 1200)
_SIDING_FT = (500, 900)
_SECTION_FT = (400, 500)
_LONGEST_FT = 320
_DRAFTS = 200
# With keep=1, a train that is pushing its cars holds two blocks and one at each end.
_KEPT_SECTIONS = 4


class _Survey:
    def __init__(self, seed: int, chance: random.Random, option: str) -> None:
        self.chance = chance
        self.lines = [f"layout random{seed} format=1"]
        self.starts = 0
        self.keeps = option == "keep=1"
        self.crossable: list[str] = []  # plain blocks that no train waits in
        self._numbers = count(1)
        self._top, self._brake = chance.choice((30, 45, 60, 80)), chance.choice((20, 30, 50))
        self._shortest = braking_ft(self._top, self._brake) + 60
        self._machine = chance.choices(("stall", "solenoid", "servo"), (20, 10, 1))[0]

    def maybe(self, odds: float, words: str) -> str:
        return " " + words if self.chance.random() < odds else ""

    def name(self, prefix: str) -> str:
        return f"{prefix}{next(self._numbers)}"

    def block(self, prefix: str, feet: tuple[int, int], words: str = "") -> str:
        name, length = self.name(prefix), max(self._shortest, self.chance.randint(*feet))
        self.lines.append(f"block {name} length={length}{words}")
        self.starts += " start" in words
        return name

    def junction(self) -> str:
        """With keep=1, every block must be as long as the longest train."""
        return self.block("J", (_LONGEST_FT, 400) if self.keeps else (100, 200))

    def siding(self, words: str = "") -> list[str]:
        """Its blocks from west to east, enough for a train to wait clear of the turnouts."""
        if not self.keeps:
            words += self.maybe(0.25, "stop=sensor") + self.maybe(0.1, "gap_sensors")
            return [self.block("S", _SIDING_FT, words)]
        row = [self.block("S", _SECTION_FT, words * (n == 1)) for n in range(_KEPT_SECTIONS)]
        self.lines.append("track " + " ".join(row))
        return row

    def turnout(self, at: str, normal: str, reverse: str, words: str = "") -> str:
        name, throw = self.name("T"), self.chance.choice((1, 2, 3))
        words += self.maybe(0.75, "feedback")
        words += "" if "hand" in words else f" machine={self._machine}"
        legs = f"normal={normal} reverse={reverse}"
        self.lines.append(f"turnout {name} at={at} {legs} throw={throw}{words}")
        return name

    def signal(self, at: str, words: str = "") -> None:
        self.lines.append(f"signal {self.name('G')} at={at}{words}")

    def entrance(self, block: str, side: str) -> None:
        words = f" controlled release={self.chance.choice((10, 30))}" + self.maybe(0.6, "auto")
        self.signal(f"{block}.{side}", words + self.maybe(0.5, f"approach={block}"))

    def cabs(self, most: int) -> None:
        for cab in range(1, most + 1):
            accel = self.chance.choice((10, 25, 50))
            self.lines.append(f"cab {cab} top={self._top} accel={accel} brake={self._brake}")

    # Each piece returns blocks from west to east, of which the first and last are its outermost.

    def plain(self) -> list[str]:
        # Only in mid-row can a train stop on entering, and leave its tail on no turnout.
        count = self.chance.randint(1, 3)
        words = ["", self.maybe(0.5 * (count == 3), "stop=entry"), ""][:count]
        row = [self.block("B", _PLAIN_FT, word) for word in words]
        if len(row) > 1:
            self.lines.append("track " + " ".join(row))
        if self.chance.random() < 0.4:
            self.signal(f"{self.chance.choice(row)}.{self.chance.choice(('east', 'west'))}")
        self.crossable.append(self.chance.choice(row))
        return row

    def spur(self) -> list[str]:
        approach, points = self.block("B", _PLAIN_FT), self.junction()
        onward, spur = self.block("B", _PLAIN_FT), self.siding()[0]
        self.lines.append(f"track {approach} {points}")
        kind = self.chance.choice(("power", "hand", "lock", "autoswitch"))
        words = " hand" if kind in ("hand", "lock") else ""
        turnout = self.turnout(points + ".east", onward, spur, words)
        if kind == "lock":
            words = f"west={approach} east={onward} time=20" + self.maybe(0.5, "quick")
            self.lines.append(f"lock {self.name('L')} turnout={turnout} {words}")
        elif kind == "autoswitch":
            words = f"turnout={turnout} approach={approach} time=10"
            self.lines.append(f"autoswitch {self.name('A')} {words}")
        return [approach, points, onward]

    def loop(self) -> list[str]:
        """A passing place, which may be worked by routes."""
        west, east = self.junction(), self.junction()
        tracks = [self.siding(" start"), self.siding(" start")]
        self.turnout(west + ".east", *(track[0] for track in tracks))
        self.turnout(east + ".west", *(track[-1] for track in tracks))
        if self.chance.random() < 0.5:
            return [west, east]
        outer = self.block("B", _PLAIN_FT), self.block("B", _PLAIN_FT)
        self.lines += [f"track {outer[0]} {west}", f"track {east} {outer[1]}"]
        for block, inward, outward in zip(outer, ("east", "west"), ("west", "east"), strict=True):
            self.entrance(block, inward)
            self.lines.append(f"exit {self.name('X')} at={block}.{outward}")
            for track in tracks:
                self.entrance(track[0 if outward == "west" else -1], outward)
        return list(outer)

    def terminus(self, outward: str, turning: bool) -> list[str]:
        """Stub tracks, or a reversing loop, beyond the block returned."""
        throat = self.junction()
        at = f"{throat}.{outward}"

        def stub(words: str = "") -> str:
            return self.siding(words)[-1 if outward == "west" else 0]

        if turning:
            loop = self.block("R", (700, 1200), " start reversing")
            self.turnout(at, loop + ".west", loop + ".east")
        elif self.chance.random() < 0.6:
            self.turnout(at, stub(" start"), stub(" start"))
        else:
            first, ladder = self.name("T"), stub(" start")
            self.lines.append(f"turnout {first} at={at} normal={ladder} feedback")
            self.turnout(first + ".reverse", stub(" start"), stub())
        return [throat]


def _draft(seed: int, chance: random.Random, option: str) -> list[str]:
    survey = _Survey(seed, chance, option)
    lines = survey.lines
    ring = chance.random() < 0.5
    turning = [not (ring or survey.keeps) and chance.random() < 0.3 for _ in range(2)]
    pieces = [] if ring else [survey.terminus("west", turning[0])]
    loops = chance.randint(3, 4) if ring else 2
    for stretch in range(loops + (not ring)):
        row = survey.spur() if chance.random() < 0.3 else survey.plain()
        if len(row) > 1 and chance.random() < 0.5:
            lines.append(f"single {survey.name('Z')} blocks={','.join(row)}")
        pieces += [row, survey.loop()] if stretch < loops else [row]
    if not ring:
        pieces.append(survey.terminus("east", turning[1]))
    for west, east in zip(pieces, pieces[1:] + pieces[:ring], strict=False):
        lines.append(f"track {west[-1]} {east[0]}")
    if len(survey.crossable) > 1 and chance.random() < 0.4:
        crossing = ",".join(chance.sample(survey.crossable, 2))
        lines.append(f"crossing {survey.name('D')} blocks={crossing}")
    # A third train could be kept waiting by one that keeps a turnout behind it.
    survey.cabs(2 if survey.keeps else min(chance.randint(4, 5), survey.starts - 2))
    options = f"stop=clear longest={_LONGEST_FT} clear_delay={chance.choice((1, 3, 5))}"
    lines.append(f"option {options} {option}".strip())
    return lines


def random_layout(seed: int) -> list[str]:
    """The first draft of which `check` has nothing to say."""
    chance = random.Random(f"layout {seed}")
    [option] = chance.choices(("", "keep=1", "bias=no"), (4, 1, 1))
    for _ in range(_DRAFTS):
        lines = _draft(seed, chance, option)
        layout = build_layout(lines)
        if not (layout.warnings or any(oversights(layout.plan))):
            return lines
    raise RuntimeError(f"check warns of every draft of layout {seed}")
