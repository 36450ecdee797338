"""Takes JMRI's turnouts, crossovers, slips and level crossings apart into pieces."""

from xml.etree.ElementTree import Element

from blockpost_host.jmri.document import Table, field, number
from blockpost_host.jmri.notes import ASSUMED, CHANGED, LEFT_OUT, Notes
from blockpost_host.jmri.track import NORMAL, POINTS, REVERSE, Piece, Port, Track

_THROWN = "4"
_TURNOUTS = ("RH_TURNOUT", "LH_TURNOUT", "WYE_TURNOUT")
# Older files give a kind by its place in this list.
_KINDS = (*_TURNOUTS, "DOUBLE_XOVER", "RH_XOVER", "LH_XOVER", "SINGLE_SLIP", "DOUBLE_SLIP")
_BY_NUMBER = {str(place): kind for place, kind in enumerate(_KINDS, 1)}
_AC, _BD = ("a", "c"), ("b", "d")
_DIAGONALS = {"RH_XOVER": [_AC], "LH_XOVER": [_BD], "DOUBLE_XOVER": [_AC, _BD]}
_USUAL_STATES = {"A-C": ("2", "2"), "A-D": ("2", "4"), "B-C": ("4", "2"), "B-D": ("4", "4")}

Ports = dict[str, Port]  # by JMRI's letter


class Junction:
    """One element, whose connections JMRI letters a to d."""

    def __init__(
        self, element: Element, panel: str, track: Track, turnouts: Table, notes: Notes
    ) -> None:
        self._element, self._panel = element, panel
        self._track, self._turnouts, self._notes = track, turnouts, notes
        self._ident = field(element, "ident")
        self._label = ""
        self._centre = self._given_spot("cen") or 0j

    def take_apart(self) -> Ports:
        kind = field(self._element, "slipType") or field(self._element, "type")
        kind = _BY_NUMBER.get(kind, kind)
        if self._element.tag == "levelxing":
            self._label = f"level crossing {self._ident}"
            return self._level_crossing()
        if kind in _DIAGONALS:
            self._label = f"crossover {self._ident}"
            return self._crossover(_DIAGONALS[kind])
        if kind in ("SINGLE_SLIP", "DOUBLE_SLIP"):
            self._label = f"slip {self._ident}"
            corners = {field(self._element, f"block{letter}name") for letter in "bcd"}
            if corners - {"", field(self._element, "blockname")}:
                text = "slips with a block for each corner are wholly in their first block"
                self._notes.add(CHANGED, text, self._ident)
            return self._single_slip() if kind == "SINGLE_SLIP" else self._double_slip()
        if kind in _TURNOUTS:
            self._label = f"turnout {self._ident}"
            return self._turnout()
        self._notes.add(LEFT_OUT, "turnouts of an unknown kind", f"{self._ident} ({kind})")
        return {}

    def _given_spot(self, letter: str) -> complex | None:
        x, y = number(self._element, "x" + letter), number(self._element, "y" + letter)
        return None if x is None or y is None else complex(x, y)

    def _spot(self, letter: str, opposite: str = "") -> complex:
        """JMRI may leave out a corner that mirrors another."""
        if (spot := self._given_spot(letter)) is not None:
            return spot
        mirror = self._given_spot(opposite or "cdab"["abcd".index(letter)])
        return self._centre if mirror is None else 2 * self._centre - mirror

    def _piece(self, spots: list[complex], block_key: str = "", machine_key: str = "") -> Piece:
        block = field(self._element, block_key or "blockname") or field(self._element, "blockname")
        piece = Piece(self._label, self._ident, block, spots, self._panel)
        if machine_key:
            piece.machine = self._turnouts.name(field(self._element, machine_key))
        self._track.pieces.append(piece)
        return piece

    def _points(
        self, spots: list[complex], swapped: bool, machine_key: str, block_key: str = ""
    ) -> list[Port]:
        """Its ports, in the order of `spots`. The normal leg is always JMRI's closed one."""
        order = [POINTS, REVERSE, NORMAL] if swapped else [POINTS, NORMAL, REVERSE]
        piece = self._piece([spots[place] for place in order], block_key, machine_key)
        return [Port(piece, place) for place in order]

    def _second_machine(self) -> str:
        return self._turnouts.name(field(self._element, "secondturnoutname"))

    def _second_is_inverted(self) -> bool:
        inverted = field(self._element, "secondturnoutinverted") == "true"
        return inverted and bool(self._second_machine())

    def _turnout(self) -> Ports:
        spots = [self._spot("a", opposite="b"), self._spot("b"), self._spot("c")]
        ports = self._points(spots, field(self._element, "continuing") == _THROWN, "turnoutname")
        ports[0].piece.drags = self._second_machine()
        ports[0].piece.contrary = self._second_is_inverted()
        return dict(zip("abc", ports, strict=True))

    def _level_crossing(self) -> Ports:
        ports: Ports = {}
        for line in ("ac", "bd"):
            piece = self._piece([self._spot(letter) for letter in line], "blockname" + line)
            ports.update(zip(line, piece.ports, strict=True))
        self._track.diamonds.append((ports["a"].piece, ports["b"].piece))
        return ports

    def _crossover(self, diagonals: list[tuple[str, str]]) -> Ports:
        """The straight tracks are a to b, and d to c."""
        corners: dict[str, list[Port]] = {}
        for letter in "abcd":
            spot, block_key = self._spot(letter), f"block{letter.strip('a')}name"
            inward = (spot + self._centre) / 2
            if any(letter in diagonal for diagonal in diagonals):
                spots = [spot, inward, inward]
                swapped = self._second_is_inverted() and letter in dict(diagonals).values()
                corners[letter] = self._points(spots, swapped, "turnoutname", block_key)
            else:
                corners[letter] = self._piece([spot, inward], block_key).ports
        for one, other in (("a", "b"), ("d", "c")):
            self._track.link(corners[one][1], corners[other][1])
        middles, second = [], self._second_machine()
        for one, other in diagonals:
            near, far = corners[one][2], corners[other][2]
            far.piece.machine = second or far.piece.machine
            near.piece.contrary = self._second_is_inverted()
            self._track.pairs.append((near.piece, far.piece))
            if diagonals[1:]:
                ident = f"{self._ident}_{(one + other).upper()}"
                middle = Piece(self._label, ident, "", [near.spot, far.spot], self._panel)
                middle.alone = True
                middles.append(middle)
                self._track.link(near, Port(middle, 0))
                self._track.link(Port(middle, 1), far)
            else:
                self._track.link(near, far)
        if middles:
            self._track.pieces += middles
            self._track.diamonds.append((middles[0], middles[1]))
            self._notes.add(
                CHANGED,
                "a double crossover is two pairs of turnouts, and each diagonal is a block, "
                "so that trains cannot meet on its diamond",
                self._ident,
            )
        return {letter: ports[0] for letter, ports in corners.items()}

    def _slip_machines(self, *choices: tuple[str, str]) -> list[tuple[bool, str]]:
        """For each choice of two paths: is the first the thrown one, and which machine chooses?"""
        keys = ("turnout", "turnoutB")
        given = {
            path.tag: (field(path, keys[0]), field(path, keys[1]))
            for path in self._element.iterfind("states/*")
        }
        for states in (_USUAL_STATES | given, _USUAL_STATES):
            movers = [[m for m in (0, 1) if states[a][m] != states[b][m]] for a, b in choices]
            if sorted(movers) == [[0], [1]]:
                break
            self._notes.add(
                ASSUMED,
                "slips that are not worked by one machine for each end now are; check them",
                self._ident,
            )
        return [
            (states[first][mover] == _THROWN, keys[mover])
            for (first, _), (mover,) in zip(choices, movers, strict=True)
        ]

    def _double_slip(self) -> Ports:
        ports: Ports = {}
        toes = []
        machines = self._slip_machines(("A-D", "B-D"), ("A-C", "A-D"))
        for letters, machine in zip(("ab", "cd"), machines, strict=True):
            toe, *legs = self._points([self._centre, *map(self._spot, letters)], *machine)
            ports.update(zip(letters, legs, strict=True))
            toes.append(toe)
        self._track.link(toes[0], toes[1])
        return ports

    def _single_slip(self) -> Ports:
        """A diamond with a curve from a to d. A double slip would add a path from b to c."""
        ports: Ports = {}
        curve = []
        machines = self._slip_machines(("A-C", "A-D"), ("B-D", "A-D"))
        for (near, far), machine in zip((("a", "c"), ("d", "b")), machines, strict=True):
            spots = [self._spot(near), self._centre, self._centre]
            ports[near], straight, curved = self._points(spots, *machine)
            inner, ports[far] = self._piece([self._centre, self._spot(far)]).ports
            self._track.link(straight, inner)
            curve.append(curved)
        self._track.link(curve[0], curve[1])
        self._track.diamonds.append((ports["c"].piece, ports["b"].piece))
        self._notes.add(CHANGED, "a single slip is two turnouts and a crossing", self._ident)
        return ports
