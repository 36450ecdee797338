"""Windows on Arm has no mpy-cross."""

import subprocess
import sys

from helpers import ROOT

PROGRAM = """
import sys
sys.modules["mpy_cross"] = None
from blockpost_host.cli import main
import blockpost_host.board.client, blockpost_host.board.flashing, blockpost_host.board.terminal
main()
"""
OVAL = ROOT / "boards" / "oval"


def blockpost(*arguments):
    command = [sys.executable, "-c", PROGRAM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_scenario_runs():
    assert blockpost("test", OVAL / "buttons.scenario").returncode == 0


def test_flash_says_what_it_needs_before_it_looks_for_a_board():
    done = blockpost("flash", OVAL / "oval.layout")
    assert done.returncode == 1 and "pip install mpy-cross" in done.stderr
    assert "Traceback" not in done.stderr
