"""The commands, given a node's layout."""

import pytest

from blockpost_host.cli import app
from blockpost_host.commands.check import check
from blockpost_host.errors import Failure
from blockpost_host.files import load_layout
from blockpost_host.sim.outing import run_session
from cmri_helpers import NODE
from helpers import ROOT


def test_check_says_what_the_node_is(tmp_path, capsys):
    path = tmp_path / "node.layout"
    path.write_text(NODE + "address=5 inputs=GP2 outputs=GP10-17")
    check(path)
    assert "ok, C/MRI node N at address 5, 1 input, 8 outputs" in capsys.readouterr().out


@pytest.mark.parametrize("command", ["sim", "verify", "draw", "run", "routes", "number"])
def test_a_command_that_needs_track_says_so(tmp_path, command):
    path = tmp_path / "node.layout"
    path.write_text(NODE)
    with pytest.raises(Failure, match=r"node.layout:2: this is a C/MRI node"):
        app([command, str(path)])


def test_a_simulated_session_waits_for_the_nodes():
    layout = load_layout(ROOT / "boards/cmri/host.layout")
    assert run_session(layout, 2, 1000, 1, False, None)["violations"] == []
