"""`python -m blockpost_host.bench`. Its last line is the figures, as JSON."""

import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from blockpost_host.bench.scaling import LARGE, SMALL, measure_scaling
from blockpost_host.errors import BadUsage, Failure

_LEAST_FREE_BYTES = 30_000


def _free_bytes(uf2: Path) -> int:
    from blockpost_host.bench.railroad import layout_lines
    from blockpost_host.bench.rig import Rig

    free = Rig(uf2, layout_lines(128)).call(f"memory({_LEAST_FREE_BYTES})", "running")
    if free["blocks"] != 128:
        raise Failure("the chip did not load the benchmark's layout")
    return min(free["parsed"], free["running"])


def _measure() -> dict[str, float]:
    uf2 = Path(os.environ.get("PICO_UF2", ""))
    if not uf2.is_file():
        raise BadUsage("name MicroPython's UF2 file for the Pico in PICO_UF2")
    from blockpost_host.bench.hanging import measure_hang
    from blockpost_host.bench.timing import measure_timing

    print("Measuring on an emulated RP2040; this takes a few minutes.", flush=True)
    figures = measure_scaling()
    with ProcessPoolExecutor(1) as pool:
        free = pool.submit(_free_bytes, uf2)
        timing, phases = measure_timing(uf2)
        figures |= timing | {"free_bytes_128": free.result()}
    figures |= measure_hang(uf2)
    for phase, worst_us in phases.items():
        print(f"longest scan, {phase}: {worst_us} us")
    return figures


def main() -> int:
    try:
        figures = _measure()
    except Failure as failure:
        print(failure, file=sys.stderr)
        return failure.status
    most = {
        "quiet_us": 600,
        "worst_us": figures["baseline_us"] // 25,
        "reaction_us": 20_000,
        "hang_ms": 1000,
        "alloc_bytes": 0,
        "event_ratio": 1.5,
        "load_ratio": LARGE // SMALL,
    }
    verdicts = [(key, f"at most {target}", figures[key] <= target) for key, target in most.items()]
    enough = figures["free_bytes_128"] >= _LEAST_FREE_BYTES
    verdicts.append(("free_bytes_128", f"at least {_LEAST_FREE_BYTES}", enough))
    for key, target, met in verdicts:
        print(f"{key:<15}{figures[key]:>8}  {target:<15} {'met' if met else 'MISSED'}")
    print(json.dumps(figures))
    return 0 if all(met for _, _, met in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
