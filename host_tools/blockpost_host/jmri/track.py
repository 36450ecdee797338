"""Track in its simplest parts: plain pieces and single turnouts, linked port to port."""

from dataclasses import dataclass, field
from typing import NamedTuple

POINTS, NORMAL, REVERSE = 0, 1, 2  # a turnout's ports; a plain piece has 0 and 1


@dataclass(eq=False)
class Piece:
    label: str  # as in "track segment T4"
    ident: str
    block: str  # JMRI's name for it; empty if it has none
    spots: list[complex]  # where each port is drawn
    panel: str
    machine: str = ""  # the JMRI turnout that works it
    drags: str = ""  # another that moves with it
    contrary: bool = False  # and that one moves the opposite way
    segment: bool = False
    alone: bool = False  # it must be a block by itself

    @property
    def is_turnout(self) -> bool:
        return len(self.spots) == 3

    @property
    def ports(self) -> list["Port"]:
        return [Port(self, number) for number in range(len(self.spots))]


class Port(NamedTuple):
    piece: Piece
    number: int

    @property
    def spot(self) -> complex:
        return self.piece.spots[self.number]

    @property
    def is_leg(self) -> bool:
        return self.piece.is_turnout and self.number != POINTS

    @property
    def across(self) -> "Port":
        """The far end of a plain piece."""
        return Port(self.piece, 1 - self.number)


class Signal(NamedTuple):
    name: str
    is_mast: bool
    port: Port
    entering: bool  # it governs trains that enter the piece there, not those that leave


@dataclass
class Track:
    pieces: list[Piece] = field(default_factory=list)
    links: dict[Port, Port] = field(default_factory=dict)
    diamonds: list[tuple[Piece, Piece]] = field(default_factory=list)
    pairs: list[tuple[Piece, Piece]] = field(default_factory=list)  # the ends of crossovers
    signals: list[Signal] = field(default_factory=list)

    def link(self, one: Port, other: Port) -> None:
        self.links[one], self.links[other] = other, one
