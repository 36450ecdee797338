"""Reads Layout Editor panels into one track."""

from collections import defaultdict
from xml.etree.ElementTree import Element

from blockpost_host.jmri.document import Table, field, number
from blockpost_host.jmri.junctions import Junction
from blockpost_host.jmri.notes import CHANGED, LEFT_OUT, Notes
from blockpost_host.jmri.track import Piece, Port, Signal, Track

_JUNCTIONS = {"layoutturnout": "TURNOUT", "levelxing": "LEVEL_XING", "layoutSlip": "SLIP"}
_TABLES = ("layoutturntable", "layouttraverser")
TRACK_TAGS = {*_JUNCTIONS, *_TABLES, "tracksegment", "positionablepoint"}
# Older files give what a segment connects to as a number.
_CONNECTIONS = {"1": "POS_POINT"} | {
    str(first + place): f"{kind}_{letter}"
    for kind, first in (("TURNOUT", 2), ("LEVEL_XING", 6), ("SLIP", 21))
    for place, letter in enumerate("ABCD")
}
_BUMPER, _EDGE = ("END_BUMPER", "2"), ("EDGE_CONNECTOR", "3")
_BROKEN = "track that the file connects to something missing or already taken ends in a buffer"


def _spot(element: Element, suffix: str = "") -> complex:
    return complex(number(element, "x" + suffix) or 0, number(element, "y" + suffix) or 0)


def _comes_from_west(behind: complex, ahead: complex) -> bool:
    """JMRI's rule. On track that is drawn steeply, eastbound means down the screen."""
    step = ahead - behind
    return step.imag >= 0 if abs(step.imag) > 2 * abs(step.real) else step.real >= 0


class PanelReader:
    def __init__(self, turnouts: Table, masts: Table, heads: Table, notes: Notes) -> None:
        self.track = Track()
        self._turnouts, self._masts, self._heads, self._notes = turnouts, masts, heads, notes
        self._edges: dict[tuple[str, str], tuple[Element, Port]] = {}

    def read(self, panels: list[Element]) -> Track:
        top = 0.0
        for panel in panels:
            first = len(self.track.pieces)
            self._read_panel(panel)
            top = self._stack(self.track.pieces[first:], top)
        self._link_edges()
        return self.track

    def _stack(self, pieces: list[Piece], top: float) -> float:
        """Each panel is drawn below the one before."""
        for piece in pieces:
            piece.spots = [spot + top * 1j for spot in piece.spots]
        return max((spot.imag for piece in pieces for spot in piece.spots), default=top)

    def _signal(self, name: str, is_mast: bool, port: Port, entering: bool) -> None:
        if name:
            name = (self._masts if is_mast else self._heads).name(name)
            self.track.signals.append(Signal(name, is_mast, port, entering))

    def _read_junctions(self, panel: Element) -> dict[tuple[str, str], Port]:
        ports, name = {}, field(panel, "name")
        for element in panel:
            if kind := _JUNCTIONS.get(element.tag):
                junction = Junction(element, name, self.track, self._turnouts, self._notes)
                for letter, port in junction.take_apart().items():
                    ports[field(element, "ident"), f"{kind}_{letter.upper()}"] = port
                    self._signal(field(element, f"signal{letter.upper()}Mast"), True, port, True)
                    for head in ("", "1", "2", "3"):
                        self._signal(field(element, f"signal{letter}{head}name"), False, port, True)
        return ports

    def _read_panel(self, panel: Element) -> None:
        name = field(panel, "name")
        junctions = self._read_junctions(panel)
        points = {field(point, "ident"): point for point in panel.iterfind("positionablepoint")}
        tables = {field(table, "ident"): table for table in panel if table.tag in _TABLES}
        text = "turntables and traversers, whose tracks end in buffers"
        self._notes.add_any(LEFT_OUT, text, list(tables))
        meeting: dict[str, list[Port]] = defaultdict(list)
        for element in panel.iterfind("tracksegment"):
            ident, block = field(element, "ident"), field(element, "blockname")
            piece = Piece(f"track segment {ident}", ident, block, [0j, 0j], name, segment=True)
            self.track.pieces.append(piece)
            for port, end in zip(piece.ports, "12", strict=True):
                target, kind = field(element, f"connect{end}name"), field(element, f"type{end}")
                kind = _CONNECTIONS.get(kind, kind)
                if kind == "POS_POINT" and target in points:
                    meeting[target].append(port)
                    piece.spots[port.number] = _spot(points[target])
                elif other := junctions.pop((target, kind), None):
                    self.track.link(port, other)
                    piece.spots[port.number] = other.spot
                elif target in tables:
                    piece.spots[port.number] = _spot(tables[target], "cen")
                else:
                    self._notes.add(CHANGED, _BROKEN, f"{ident} to {target or 'nothing'}")
        for ident, ports in meeting.items():
            self._read_point(name, points[ident], ports)

    def _read_point(self, panel: str, point: Element, ports: list[Port]) -> None:
        ident, kind = field(point, "ident"), field(point, "type")
        room = 1 if kind in _BUMPER + _EDGE else 2
        own = field(point, "connect1name"), field(point, "connect2name")
        ports.sort(key=lambda port: port.piece.ident not in own)
        if ports[1:] and ports[0].piece is ports[1].piece:
            room = 1
        for port in ports[room:]:
            self._notes.add(CHANGED, _BROKEN, f"{port.piece.ident} to {ident}")
        near, *far = ports[:room]
        if far:
            self.track.link(near, far[0])
        elif kind in _EDGE:
            self._edges[panel, ident] = point, near
        elif kind not in _BUMPER:
            self._notes.add(CHANGED, "anchors with track on one side only are buffers", ident)
        eastbound = _comes_from_west(near.across.spot, far[0].across.spot if far else near.spot)
        for way, leaving in (("eastbound", eastbound), ("westbound", not eastbound)):
            entering = not leaving and kind not in _BUMPER  # a bumper's signal can face one way
            self._signal(field(point, way + "signalmast"), True, near, entering)
            self._signal(field(point, way + "signal"), False, near, entering)

    def _link_edges(self) -> None:
        links = self.track.links
        for point, port in self._edges.values():
            target = field(point, "linkedpanel"), field(point, "linkpointid")
            if target in self._edges:
                other = self._edges[target][1]
                if port not in links and other not in links and port.piece is not other.piece:
                    self.track.link(port, other)
        loose = [
            f"{ident} on {panel}"
            for (panel, ident), (_, port) in self._edges.items()
            if port not in links
        ]
        self._notes.add_any(CHANGED, "edge connectors that lead to no track are buffers", loose)
