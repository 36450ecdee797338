"""Puts JMRI's masts and heads at block ends, the only places where a layout has signals."""

from collections.abc import Callable

from blockpost_host.jmri.blocks import Blocks
from blockpost_host.jmri.notes import CHANGED, LEFT_OUT, Notes
from blockpost_host.jmri.shape import End, Shape
from blockpost_host.jmri.track import Port, Signal, Track


def _leaving(track: Track, signal: Signal) -> Port | None:
    return track.links.get(signal.port) if signal.entering else signal.port


def _last(port: Port, step: Callable[[Port], Port | None], known: dict[Port, Port]) -> Port:
    """Where the steps run out. No stretch is walked twice, however many signals stand on it."""
    trail = []
    while port not in known and (onward := step(port)):
        trail.append(port)
        port = onward
    port = known.get(port, port)
    known.update(dict.fromkeys(trail, port))
    return port


class _EndFinder:
    def __init__(self, track: Track, shape: Shape, blocks: Blocks) -> None:
        self._track, self._shape, self._blocks = track, shape, blocks
        self._crossed = {piece for diamond in track.diamonds for piece in diamond}
        self._last_ahead: dict[Port, Port] = {}
        self._last_behind: dict[Port, Port] = {}

    def _within(self, port: Port) -> Port | None:
        """What the port is linked to, if that is in the same block."""
        other = self._track.links.get(port)
        return other if other and self._blocks[other.piece] is self._blocks[port.piece] else None

    def _ahead(self, port: Port) -> Port | None:
        ahead = self._within(port)
        if not ahead or ahead.piece.is_turnout or ahead.piece in self._crossed:
            return None
        return ahead.across

    def _behind(self, port: Port) -> Port | None:
        return None if port.piece.is_turnout else self._within(port.across)

    def _guards_from_within(self, port: Port) -> bool:
        """Whether a trailing turnout or a diamond lies ahead, in the signal's own block."""
        if port not in self._shape.end:
            return True
        ahead = self._within(_last(port, self._ahead, self._last_ahead))
        return ahead is not None and ahead.piece in self._crossed

    def find(self, signal: Signal) -> tuple[End | None, bool]:
        """The end, and whether that is just where the signal stands."""
        links, port, exact = self._track.links, _leaving(self._track, signal), True
        if port is not None and self._guards_from_within(port):
            first = _last(port, self._behind, self._last_behind)  # where its block is entered
            port, exact = None if first.piece.is_turnout else links.get(first.across), False
        if port is None:
            return None, False
        end = block, side = self._shape.end[port]
        ahead = links.get(port)
        at_points = ahead is not None and self._shape.points.get(ahead.piece) == end
        return end, exact and (block.ends[side] == [port] or at_points)


def place_signals(track: Track, shape: Shape, blocks: Blocks, notes: Notes) -> dict[End, str]:
    finder = _EndFinder(track, shape, blocks)
    found = [(signal, *finder.find(signal)) for signal in track.signals]
    found.sort(key=lambda each: (not each[2], not each[0].is_mast))
    placed: dict[End, Signal] = {}
    for signal, end, exact in found:
        if end is None:
            notes.add(LEFT_OUT, "signals with no one block end behind them", signal.name)
        elif end not in placed:
            placed[end] = signal
            if not exact:
                text = "signals within a block, or beyond its points, are moved to a block end"
                notes.add(CHANGED, text, f"{signal.name} to {end[0].name}")
        elif placed[end].name != signal.name:
            same = _leaving(track, signal) == _leaving(track, placed[end])
            notes.add(
                CHANGED if same else LEFT_OUT,
                "heads at one place are one signal" if same else "signals whose block end has one",
                f"{signal.name} (see {placed[end].name})",
            )
    return {end: signal.name for end, signal in placed.items()}
