"""A train: its make-up, where it lies, and how it answers to voltage."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

FEET_PER_SECOND = 22 / 15  # in one mile an hour
LOCOMOTIVE_FT = 50.0
SHORTEST_FT = 15
OVERHANG_FT = 5.0  # from a coupler to the nearest axle
_PARTED_FT = 1.0  # between couplers that have opened


@dataclass(eq=False)
class Train:
    """Distances along it are scale feet back from the nose, which is merely one of its two ends."""

    name: str
    length: float
    path: list[int]  # for each block under it, rear first: the end that its nose points to
    nose: float  # how far into the last of those blocks
    axles: list[tuple[float, float]]  # stretches that have axles which a detector can see
    pickups: list[float]  # the trucks of its locomotives
    momentum: float = 60.0  # mph a second, as a flywheel allows
    speed: float = 0.0  # feet a second, toward the nose
    target: float = 0.0
    wrecked: bool = False
    entries: int = 0  # blocks entered
    travelled: float = 0.0
    # How far it can move before anything on it passes anything on the track.
    room_ahead: float = 0.0
    room_behind: float = 0.0
    seen_in: set[int] = field(default_factory=set)
    sensed: set[tuple[str, int]] = field(default_factory=set)
    fed_from: list[int] = field(default_factory=list)  # path entries under its pickups
    wheels_on: list[int] = field(default_factory=list)  # the path, less what it only overhangs
    parted_from: "Train | None" = None  # of cars that have come uncoupled

    @classmethod
    def make_up(
        cls, name: str, length: float, path: list[int], nose: float, engine: bool, seen_cars: bool
    ) -> "Train":
        engine_end = min(length, LOCOMOTIVE_FT) - OVERHANG_FT
        axles = [(OVERHANG_FT, length - OVERHANG_FT if seen_cars else engine_end)]
        pickups = [OVERHANG_FT, engine_end] if engine else []
        return cls(name, length, path, nose, axles if engine or seen_cars else [], pickups)

    @property
    def engine_ft(self) -> float:
        """From the nose to the coupler behind its last locomotive."""
        return max(self.pickups, default=-OVERHANG_FT) + OVERHANG_FT

    @property
    def engine_leads(self) -> bool:
        """Is its locomotive nearer the nose than the other end?"""
        return min(self.pickups, default=0.0) <= self.length - max(self.pickups, default=0.0)

    def fit_axles(self, resistors: bool) -> None:
        """Let detectors see the whole of it, or only its locomotives."""
        trucks = sorted(self.pickups)
        whole = [(OVERHANG_FT, self.length - OVERHANG_FT)]
        self.axles = whole if resistors else list(zip(trucks[::2], trucks[1::2], strict=True))

    def stretches(self, lengths: Sequence[int]) -> Iterator[tuple[int, float, float]]:
        """For each block, nose first: its path entry, and its far and near ends along the train."""
        near = self.nose - lengths[self.path[-1] >> 1]
        for end in reversed(self.path):
            far, near = near, near + lengths[end >> 1]
            yield end, far, near

    def extent(self, block: int, lengths: Sequence[int]) -> tuple[float, float]:
        """The part of a block that it covers, in feet from the west end."""
        for end, far, near in self.stretches(lengths):
            if end >> 1 == block:
                first, last = max(far, 0.0), min(near, self.length)
                return (near - last, near - first) if end & 1 else (first - far, last - far)
        raise ValueError(f"train {self.name} is not in that block")

    def turn_about(self, lengths: Sequence[int]) -> None:
        """Call the other end the nose. Nothing moves."""
        *_, (_, far, _) = self.stretches(lengths)
        self.nose = self.length - far
        self.path = [end ^ 1 for end in reversed(self.path)]
        self.axles = [(self.length - last, self.length - first) for first, last in self.axles]
        self.pickups = [self.length - place for place in self.pickups]
        self.fed_from = [end ^ 1 for end in self.fed_from]
        self.wheels_on = [end ^ 1 for end in reversed(self.wheels_on)]
        self.speed, self.target = -self.speed, -self.target
        self.room_ahead, self.room_behind = self.room_behind, self.room_ahead

    def shed(self, cars_ft: float, name: str, lengths: Sequence[int]) -> "Train":
        """Part from the cars at its rear, and return them."""
        cut = self.length - cars_ft
        start = cut + _PARTED_FT
        stretches = list(self.stretches(lengths))
        behind = [(end, near) for end, _, near in stretches if near > start]
        path = [end for end, _ in reversed(behind)]
        seen = any(last > start for _, last in self.axles)
        cars = Train.make_up(name, self.length - start, path, behind[0][1] - start, False, seen)
        cars.parted_from = self
        self.path = [end for end, far, _ in reversed(stretches) if far < cut]
        self.axles = [(a, min(b, cut - OVERHANG_FT)) for a, b in self.axles if a < cut]
        self.length = cut
        return cars

    def roll(self, seconds: float) -> float:
        """Move on, and return the distance."""
        gap = self.target - self.speed
        rate = self.momentum * FEET_PER_SECOND
        ramp = min(seconds, abs(gap) / rate)
        before = self.speed
        self.speed = (
            self.target if ramp < seconds else before + rate * ramp * (1 if gap > 0 else -1)
        )
        distance = (before + self.speed) / 2 * ramp + self.speed * (seconds - ramp)
        self.nose += distance
        self.room_ahead -= distance
        self.room_behind += distance
        self.travelled += abs(distance)
        return distance
