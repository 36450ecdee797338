"""Every scenario file in the repository passes."""

import pytest

from blockpost_host.scenario.runner import run_scenario
from helpers import ROOT, SCENARIOS

FILES = sorted([*SCENARIOS.rglob("*.scenario"), *(ROOT / "boards").rglob("*.scenario")])
each_file = pytest.mark.parametrize("path", FILES, ids=lambda p: f"{p.parent.name}/{p.stem}")


@each_file
def test_scenario(path, runtime):
    run_scenario(path, runtime)


@each_file
def test_scenario_on_pico(path, uf2):
    run_scenario(path, "pico")
