"""Writes the layout."""

from collections import defaultdict
from pathlib import Path
from xml.etree.ElementTree import Element

from blockpost.layout.build import Builder
from blockpost.layout.joints import are_opposed
from blockpost.layout.limits import MAX_OF_A_KIND
from blockpost.layout.plan import LEGS, SIDES
from blockpost_host.errors import Failure
from blockpost_host.jmri.blocks import Block, distinct, gather
from blockpost_host.jmri.choosing import choose_panels
from blockpost_host.jmri.document import Table, field, number, read_document
from blockpost_host.jmri.leftovers import note_leftovers
from blockpost_host.jmri.names import Names, tidy
from blockpost_host.jmri.notes import ASSUMED, CHANGED, LEFT_OUT, Notes
from blockpost_host.jmri.panels import PanelReader
from blockpost_host.jmri.polarity import orient
from blockpost_host.jmri.shape import Place, Shape
from blockpost_host.jmri.signals import place_signals
from blockpost_host.jmri.track import Piece, Port, Track
from blockpost_host.oversights import oversights

_MM_PER_FOOT = 304.8
_MOST_PIECES = 10 * MAX_OF_A_KIND


class _Writer:
    def __init__(self, root: Element, track: Track, scale: float | None, notes: Notes) -> None:
        self._track, self._scale, self._notes = track, scale, notes
        self._block_rows = Table(root, "blocks").rows
        self._turnout_rows = Table(root, "turnouts").rows
        self._block_of = gather(track, notes)
        districts = orient(track, self._block_of)
        self._blocks = distinct(self._block_of)
        self._blocks.sort(key=lambda block: (block.centre.real, block.centre.imag))
        self._shape = Shape(track, self._blocks)
        self._parts: dict[str, list[Block]] = defaultdict(list)
        self._name_blocks()
        text = "the track at these blocks is meant to be apart from the rest, as it is in the file"
        notes.add_any(ASSUMED, text, [district[0].name for district in districts[1:]])
        self._turnouts = self._name_turnouts()

    def sections(self) -> list[list[str]]:
        blocks, joints = self._block_lines(), self._joint_lines()
        return [
            blocks,
            joints,
            self._paired(self._turnout_lines(), blocks + joints),
            self._crossing_lines(),
            self._signal_lines(),
            self._draw_lines(),
        ]

    def _name_blocks(self) -> None:
        for block in sorted(self._blocks, key=lambda block: -block.drawn_length):
            self._parts[block.source].append(block)
        unnamed = self._parts.pop("", [])
        names = Names("block", self._notes, list(self._parts))
        for source, parts in self._parts.items():
            for block in parts:
                block.name = names.give(source)
            if parts[1:]:
                self._notes.add(
                    CHANGED,
                    "blocks that are in separate pieces, loop, cross themselves or hold turnouts "
                    "that open toward each other are split. Each part needs its own gaps, feed "
                    "and detector",
                    f"{source} (into {' '.join(block.name for block in parts)})",
                )
        for block in unnamed:
            block.name = names.give(max(block.pieces, key=lambda piece: piece.segment).ident)
        text = "track with no block is made into blocks, which need gaps, feeds and detectors"
        self._notes.add_any(CHANGED, text, [block.name for block in unnamed])

    def _name_turnouts(self) -> dict[Piece, str]:
        sources = {p: p.machine or p.ident for p in self._track.pieces if p.is_turnout}
        given = self._name_each("turnout", list(sources.values()))
        turnouts = dict(zip(sources, given, strict=True))
        self._notes.add_any(
            ASSUMED,
            "points that no JMRI turnout works have a machine; add hand to those that do not",
            [name for piece, name in turnouts.items() if not piece.machine],
        )
        return turnouts

    def _name_each(self, kind: str, originals: list[str]) -> list[str]:
        names = Names(kind, self._notes, originals)
        given = [names.give(original) for original in originals]
        shared: dict[str, list[str]] = defaultdict(list)
        for original, name in zip(originals, given, strict=True):
            shared[original].append(name)
        self._notes.add_any(
            CHANGED,
            f"{kind}s that share a name are numbered",
            [f"{original} (as {' '.join(each)})" for original, each in shared.items() if each[1:]],
        )
        return given

    def _place(self, place: Place) -> str:
        if isinstance(place, Port):
            return f"{self._turnouts[place.piece]}.{LEGS[place.number - 1]}"
        return f"{place[0].name}.{SIDES[place[1]]}"

    def _length(self, block: Block) -> list[str]:
        row = self._block_rows.get(block.source)
        length_mm = None if row is None else number(row, "length")
        if not length_mm:
            return []
        if self._scale is None:
            self._notes.add(LEFT_OUT, "block lengths; give the scale, as in --scale 87")
            return []
        feet = round(length_mm * self._scale / _MM_PER_FOOT)
        if self._parts[block.source][1:] or not 20 <= feet <= 50_000:
            text = "lengths that are out of range, or of blocks that were split"
            self._notes.add(LEFT_OUT, text, block.source)
            return []
        return [f"length={feet}"]

    def _block_lines(self) -> list[str]:
        ordinary = [block for block in self._blocks if not (block.diamonds or block.reversing)]
        starts = {block for block in ordinary if block.is_plain} or set(ordinary)
        self._notes.add(ASSUMED, "there is one cab, and trains may start in any plain block")
        self._notes.add_any(
            ASSUMED,
            "the track turns trains round, so these are reversing sections, "
            "which must be longer than any train",
            [block.name for block in self._blocks if block.reversing],
        )
        lengths = {block: self._length(block) for block in self._blocks}
        measured = all(lengths.values())  # only then can a train safely draw in
        if not measured:
            text = "blocks with no length= are long enough to stop in; measure them, and add it"
            self._notes.add(ASSUMED, text + " and the line: option stop=clear")
        return ["option stop=clear"] * measured + [
            " ".join(
                ["block", block.name]
                + ["start"] * (block in starts)
                + ["reversing"] * block.reversing
                + lengths[block]
            )
            for block in self._blocks
        ]

    def _joints(self) -> dict[Place, Place]:
        place, links = self._shape.place, self._track.links
        outer = [port for block in self._blocks for end in block.ends for port in end]
        return {place[port]: place[links[port]] for port in outer if port in links}

    def _joint_lines(self) -> list[str]:
        lines = []
        for a, b in self._joints().items():
            if isinstance(a, Port) or isinstance(b, Port):
                continue  # a turnout's line says it
            if a[1] > b[1]:
                lines.append(f"track {a[0].name} {b[0].name}")
            elif a[1] == b[1] and a[0].name < b[0].name:
                lines.append(f"join {self._place(a)} {self._place(b)}")
        return lines

    def _pairs(self) -> dict[Piece, Piece]:
        """Turnouts that JMRI moves together."""
        pairs = dict(self._track.pairs)
        paired = {*pairs, *pairs.values()}
        worked: dict[str, list[Piece]] = defaultdict(list)
        for piece in self._turnouts:
            for machine in {piece.machine, piece.drags} - {""}:
                worked[machine].append(piece)
        for machine, pieces in sorted(worked.items()):
            first, last = pieces[0], pieces[-1]
            if len(pieces) == 2 and paired.isdisjoint(pieces) and first.panel == last.panel:
                pairs[first] = last
                paired.update(pieces)
            together = first is last or pairs.get(first) is last or pairs.get(last) is first
            if pieces[2:] or not together:
                text = f"turnout {machine} no longer moves all of these together"
                self._notes.add(CHANGED, text, *(self._turnouts[piece] for piece in pieces))
        return pairs

    def _paired(self, lines: dict[Piece, str], track: list[str]) -> list[str]:
        """Add `pair=`. The legs say which way its ends lie, and JMRI may have said otherwise."""
        pairs = self._pairs()
        builder = Builder([*track, *lines.values()], False).run()
        for one, other in () if builder.mistakes else pairs.items():
            names = self._turnouts[one], self._turnouts[other]
            opposed = are_opposed(builder.plan, *map(builder.plan.turnouts.find, names))
            contrary = one.contrary or other.contrary
            if contrary and not opposed:
                self._notes.add(LEFT_OUT, "second turnouts that move the opposite way", names[1])
                continue
            if opposed and not contrary:
                text = "these pairs now lie opposite ways, since the track between them needs that"
                self._notes.add(CHANGED, text, *names)
            lines[one] += " pair=" + names[1]
        return list(lines.values())

    def _turnout_lines(self) -> dict[Piece, str]:
        lines, joints = {}, self._joints()
        for piece, name in self._turnouts.items():
            words = ["turnout", name, "at=" + self._place(self._shape.points[piece])]
            for key, leg in zip(LEGS, piece.ports[1:], strict=True):
                if leg in joints:
                    words.append(f"{key}={self._place(joints[leg])}")
            row = self._turnout_rows.get(piece.machine)
            feedback = "" if row is None else field(row, "feedback")
            if feedback == "TWOSENSOR":
                words.append("feedback")
            elif feedback in ("ONESENSOR", "EXACT", "INDIRECT"):
                self._notes.add(LEFT_OUT, "feedback that is not from two contacts", name)
            lines[piece] = " ".join(words)
        return lines

    def _crossing_lines(self) -> list[str]:
        lines, names = [], Names("crossing", self._notes, [])
        for one, other in self._track.diamonds:
            blocks = f"{self._block_of[one].name},{self._block_of[other].name}"
            lines.append(f"crossing {names.give(one.ident.removesuffix('_AC'))} blocks={blocks}")
        return lines

    def _signal_lines(self) -> list[str]:
        placed = place_signals(self._track, self._shape, self._block_of, self._notes)
        names = self._name_each("signal", list(placed.values()))
        if placed:
            self._notes.add(ASSUMED, "signals are automatic; add controlled to those for routes")
        return sorted(
            f"signal {name} at={self._place(end)}" for end, name in zip(placed, names, strict=True)
        )

    def _draw_lines(self) -> list[str]:
        centres = [block.centre for block in self._blocks]
        corner = complex(min(0, *(c.real for c in centres)), min(0, *(c.imag for c in centres)))
        spots = [centre - corner for centre in centres]
        shrink = max(1, *(max(spot.real, spot.imag) / 100_000 for spot in spots))
        return [
            f"draw {block.name} x={round(spot.real / shrink)} y={round(spot.imag / shrink)}"
            for block, spot in zip(self._blocks, spots, strict=True)
        ]


def convert(path: Path, panel_names: list[str], scale: float | None) -> tuple[list[str], list[str]]:
    """The lines of a layout that has no mistakes, and what the user must know about it."""
    root, notes = read_document(path), Notes()
    panels = choose_panels(root, path, panel_names, notes)
    tables = [Table(root, tag) for tag in ("turnouts", "signalmasts", "signalheads")]
    track = PanelReader(tables[0], tables[1], tables[2], notes).read(panels)
    if not track.pieces:
        raise Failure(f"{path}: the panel has no track")
    turnouts = sum(piece.is_turnout for piece in track.pieces)
    if len(track.pieces) > _MOST_PIECES or turnouts > MAX_OF_A_KIND:
        raise Failure(f"{path}: the panel has more track than a layout can hold")
    lines = [f"layout {tidy(field(panels[0], 'name')) or 'imported'} format=1", "cab 1"]
    for section in _Writer(root, track, scale, notes).sections():
        lines += ["", *section] if section else []
    note_leftovers(root, panels, track, notes)
    builder = Builder(lines, False).run()
    if builder.mistakes:  # their line numbers would be of a layout that nobody sees
        causes = [f"{path}: cannot be made into a layout: {cause}" for _, cause in builder.mistakes]
        raise Failure("\n".join(causes))
    findings = sorted([*builder.warnings, *oversights(builder.plan)])
    warnings = [f"warning: line {line} of the layout: {cause}" for line, cause in findings]
    return lines, notes.lines() + warnings
