"""Each scenario about trains and stock stands for a kind of fault, so it holds in a mirror too.

There its trains run the other way, on other cabs, while a train of the first cab laps a ring.
"""

import re

import pytest

from blockpost_host.scenario.runner import run_lines
from helpers import SCENARIOS

FILES = sorted((SCENARIOS / "trains").glob("*.scenario"))
RING = "cab 1\nblock RA start\ntrack RA RB RC RD RE RA\n"
LAPPING = ["place LAPS RA east", "start 1 RA east", "input cab 1 throttle=50"]
NAMES_A_CAB = r"\b(cab|start|take|release|direction|uncouple|switching)([ =])(\d)\b"


def mirrored(path):
    lines = []
    for line in path.read_text(encoding="utf-8").splitlines():
        line = re.sub(r"\b(east|west)\b", lambda m: "west" if m[0] == "east" else "east", line)
        line = re.sub(NAMES_A_CAB, lambda m: m[1] + m[2] + str(9 - int(m[3])), line)
        words = line.split()
        lines.append(" ".join(["track", *words[:0:-1]]) if words[:1] == ["track"] else line)
    return lines


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_westbound_beside_another_train(path, tmp_path):
    layout = path.with_suffix(".layout")
    (tmp_path / layout.name).write_text("\n".join(mirrored(layout)) + "\n" + RING)
    lines = mirrored(path)
    begun = 1 + lines.index("use " + layout.name)
    # Some of them need every train to stand.
    stands = any(line.split()[0] in ("apply", "reboot") for line in lines)
    other = LAPPING[:2] if stands else LAPPING
    assert any(" west" in line for line in lines)
    run_lines(lines[:begun] + other + lines[begun:], path.name, tmp_path)
