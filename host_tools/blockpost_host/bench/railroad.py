"""The benchmark's railroad: a ring of eight stations, wired to shift registers.

Each station is a line of plain blocks, then a turnout block, a main track and a siding, and
another turnout block, with four controlled signals. One eastbound train starts in the last plain
block but one.
"""

import re
from collections.abc import Iterator
from itertools import count

STATIONS = CABS = 8
_FIXED_BLOCKS = 4


def results(printed: str) -> dict[str, int]:
    """What a probe has reported."""
    return {name: int(value) for name, value in re.findall(r"@ (\w+) (\d+)", printed)}


def approach(station: int, blocks: int) -> list[str]:
    return [f"P{station}_{n}" for n in range(blocks // STATIONS - _FIXED_BLOCKS)]


def way(station: int, blocks: int) -> list[str]:
    """The blocks that the station's train passes through."""
    return [*approach(station, blocks)[-2:], f"W{station}", f"M{station}"]


def _track(blocks: int, cabs: int) -> Iterator[str]:
    yield from (f"cab {n + 1}" for n in range(CABS, cabs))
    for n in range(STATIONS):
        plain = approach(n, blocks)
        yield f"cab {n + 1}"
        yield f"block {plain[-2]} start"
        yield f"track E{(n - 1) % STATIONS} {' '.join(plain)} W{n}"
        yield f"block M{n}"
        yield f"block S{n}"
        yield f"turnout TW{n} at=W{n}.east normal=M{n} reverse=S{n} feedback"
        yield f"turnout TE{n} at=E{n}.west normal=M{n} reverse=S{n} feedback"
        places = (plain[-1] + ".east", f"M{n}.east", f"S{n}.east", f"M{n}.west")
        for name, place in zip(("H", "ME", "SE", "MW"), places, strict=True):
            yield f"signal {name}{n} at={place} controlled"


def _wiring(blocks: int, cabs: int) -> Iterator[str]:
    numbers = {"IN": count(), "OUT": count()}

    def pins(chip: str, width: int = 1) -> str:
        first, *rest = (next(numbers[chip]) for _ in range(width))
        return f"{chip}.{first}" + (f"-{rest[-1]}" if rest else "")

    def cab(n: int) -> str:
        """Those past the eighth have no knob, and are driven from phones."""
        knob = f" throttle=POTS.{n}" if n < CABS else ""
        relays = f"polarity={pins('OUT')} limits={pins('OUT', 3)}"
        return f"wire cab {n + 1}{knob} pwm=GP{n} {relays} forestall=!{pins('IN')}"

    def feed() -> str:
        """As `blockpost wire` has it: relay trees, past eight cabs."""
        if cabs > CABS:
            return f"tree={pins('OUT', (cabs - 1).bit_length())} feed={pins('OUT')}"
        return f"relays={pins('OUT', cabs)}"

    yield from map(cab, range(CABS, cabs))
    for n in range(STATIONS):
        yield cab(n)
        for block in [*approach(n, blocks), *(f"{letter}{n}" for letter in "WMSE")]:
            yield f"wire block {block} detector=!{pins('IN')} {feed()}"
        for turnout in (f"TW{n}", f"TE{n}"):
            yield f"wire turnout {turnout} motor={pins('OUT', 2)} contacts=!{pins('IN', 2)}"
        for name in ("H", "ME", "SE", "MW"):
            yield f"wire signal {name}{n} lamps={pins('OUT', 3)}"
    inputs, outputs = (-(-next(numbers[chip]) // 8) for chip in ("IN", "OUT"))
    yield "bus CHAIN spi sck=GP18 mosi=GP19 miso=GP16 khz=4000"
    yield f"chip IN 74hc165 bus=CHAIN count={inputs} load=GP17"
    yield f"chip OUT 74hc595 bus=CHAIN count={outputs} latch=GP20 enable=GP21"
    yield f"chip POTS mux select={'GP22,GP27,GP28' if cabs > CABS else 'GP8-10'} signal=GP26"


def layout_lines(blocks: int, cabs: int = CABS) -> list[str]:
    """`blocks` is a multiple of 8, and at least 48; there are 8 to 16 `cabs`."""
    return ["layout bench format=1", *_track(blocks, cabs), *_wiring(blocks, cabs)]
