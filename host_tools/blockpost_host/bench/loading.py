"""How long the emulated chip takes to start a layout, and how much memory is then left."""

from pathlib import Path

from blockpost_host.bench.railroad import layout_lines
from blockpost_host.bench.rig import Rig
from blockpost_host.errors import Failure
from blockpost_host.files import read_lines
from blockpost_host.shipped import BOARDS
from blockpost_host.wiring.memory import RESERVE


def free_bytes(uf2: Path, lines: list[str], held_back: int = 0) -> int:
    rig = Rig(uf2, lines)
    free = rig.call(f"memory({held_back})", "running")
    if free["blocks"] != len(rig.plan.blocks):
        raise Failure("the chip did not load the benchmark's layout")
    return free["running"]


def measure_loading(uf2: Path) -> dict[str, int]:
    return {
        "free_bytes_128": free_bytes(uf2, layout_lines(128), RESERVE),
        "free_bytes_256": free_bytes(uf2, layout_lines(256, 16)),
        "free_bytes_station": free_bytes(uf2, read_lines(BOARDS / "station" / "station.layout")),
        "boot_ms": Rig(uf2, layout_lines(64), probed=False).boot_ms(),
    }
