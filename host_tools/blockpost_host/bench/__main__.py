"""`python -m blockpost_host.bench`. Its last line is the figures, as JSON."""

import json
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from blockpost_host.bench.scaling import LARGE, SMALL, measure_scaling
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.wiring.memory import RESERVE


def _measure() -> dict[str, float]:
    uf2 = Path(os.environ.get("PICO_UF2", ""))
    if not uf2.is_file():
        raise BadUsage("name MicroPython's UF2 file for the Pico in PICO_UF2")
    from blockpost_host.bench.braking import measure_braking
    from blockpost_host.bench.hanging import measure_hang
    from blockpost_host.bench.loading import measure_loading
    from blockpost_host.bench.timing import measure_timing

    print("Measuring on an emulated RP2040; this takes a few minutes.", flush=True)
    figures = measure_scaling()
    with ProcessPoolExecutor(1) as pool:
        loading = pool.submit(measure_loading, uf2)
        timing, phases = measure_timing(uf2)
        figures |= timing | loading.result()
    figures |= measure_hang(uf2)
    brakings = measure_braking(uf2)
    figures["brake_us"] = max(brakings.values())
    for cause, brake_us in brakings.items():
        print(f"braking, {cause}: {brake_us} us")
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
        "brake_us": 60_000,
        "hang_ms": 1000,
        "boot_ms": 3000,
        "alloc_bytes": 0,
        "event_ratio": 1.5,
        "load_ratio": LARGE // SMALL,
    }
    verdicts = [(key, f"at most {target}", figures[key] <= target) for key, target in most.items()]
    for key in ("free_bytes_128", "free_bytes_256", "free_bytes_station"):
        verdicts.append((key, f"at least {RESERVE}", figures[key] >= RESERVE))
    for key, target, met in verdicts:
        print(f"{key:<19}{figures[key]:>8}  {target:<15} {'met' if met else 'MISSED'}")
    print(json.dumps(figures))
    return 0 if all(met for _, _, met in verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
