"""`blockpost run --hardware` as a real process, with an SMINI played on a pseudo-terminal."""

import configparser
import os
import select
import shlex
import signal
import subprocess
import sys
import threading
import time

import pytest
import serial
import typer

from blockpost_host.board.client import connect
from blockpost_host.commands import run
from blockpost_host.emulator.chips.cmri_model import frame, frames
from blockpost_host.errors import Failure
from blockpost_host.files import load_layout
from blockpost_host.linux import keeper
from blockpost_host.linux.main import run_hardware
from blockpost_host.linux.uart import SerialLine
from blockpost_host.panel.access import Access
from helpers import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it runs only on Linux")
LAYOUT = """board pi
option clear_delay=0.1
track A B
bus LINK uart device={} patience=1
chip N smini bus=LINK
wire block A detector=N.0 occupied=N.24
wire block B detector=N.1
"""


def until(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


class Smini:
    """Block A is occupied. Like a real one, it keeps its outputs when its host goes."""

    def __init__(self):
        self.near, self.far = os.openpty()
        self.device, self.lit, self.working = os.ttyname(self.far), False, True
        self.outputs, self.answering = {}, True  # the first byte, as sent to each address
        self.thread = threading.Thread(target=self.work)
        self.thread.start()

    def work(self):
        stream = b""
        while self.working:
            if select.select([self.near], [], [], 0.02)[0]:
                whole, end, stream = (stream + os.read(self.near, 4096)).rpartition(b"\3")
                for address, kind, data in frames(whole + end):
                    if kind == b"T":
                        self.outputs[address] = data[0]
                        self.lit = bool(self.outputs.get(0, 0) & 1)
                    elif kind == b"P" and self.answering:
                        time.sleep(0.01)
                        os.write(self.near, frame(0, b"R", b"\1\0\0"))


@pytest.fixture
def smini(tmp_path, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", str(tmp_path / "state"))
    smini = Smini()
    smini.layout = tmp_path / "pi.layout"
    smini.layout.write_text(LAYOUT.format(smini.device))
    yield smini
    smini.working = False
    smini.thread.join()
    os.close(smini.near)
    os.close(smini.far)


@pytest.fixture
def start(smini):
    started = []

    def start(*options):
        command = [sys.executable, "-m", "blockpost_host", "run", "--hardware", smini.layout]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        started.append(subprocess.Popen([*command, "--no-browser", *options], text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


def test_the_console_and_panel_work_and_a_signal_leaves_all_safe(smini, start):
    process = start("--http-port", "0")
    until(lambda: smini.lit)
    process.stdin.write("show block A\n")
    process.stdin.close()
    lines = list(iter(process.stdout.readline, "ok\n"))
    assert "The panel is at http://127.0.0.1" in lines[0] and "occupied=yes" in lines[-1]
    process.terminate()
    assert (process.wait(60), process.stderr.read()) == (0, "")
    until(lambda: not smini.lit)


def test_other_tools_can_attach_and_even_a_kill_leaves_all_safe(smini, start, tmp_path):
    port = tmp_path / "console"
    process = start("--console", port)
    until(lambda: smini.lit and port.exists())
    with connect(str(port)) as client:
        assert client.show("block", "A")["occupied"] == "yes"
    process.kill()
    until(lambda: not smini.lit)


@pytest.mark.parametrize(
    "number, trouble",
    [(signal.SIGHUP, ""), (signal.SIGKILL, "ended with status -9"), (signal.SIGSTOP, "hung")],
)
def test_whatever_befalls_the_scan_leaves_all_safe(smini, monkeypatch, number, trouble):
    folder, said = keeper.state_folder(smini.layout), ""
    try:
        with keeper.Keeper(load_layout(smini.layout), folder) as kept:
            until(lambda: smini.lit)
            if number == signal.SIGSTOP:
                monkeypatch.setattr(keeper, "WATCHDOG_S", 0.5)
                time.sleep(0.3)
            kept._process.send_signal(number)
            assert kept.ended.wait(90)
    except Failure as failure:
        said = str(failure)
    assert said == (trouble and f"the scan {trouble}; all is at rest")
    until(lambda: not smini.lit)


def test_a_rescue_puts_at_rest_what_was_applied_and_never_saved(smini):
    with (
        pytest.raises(Failure, match="all is at rest"),
        keeper.Keeper(load_layout(smini.layout), keeper.state_folder(smini.layout)) as kept,
    ):
        with connect(kept.console) as client:
            for line in ("chip M smini bus=LINK address=1", "wire block B occupied=M.24", "apply"):
                client.order(line)
            until(lambda: smini.outputs.get(1))  # B is not yet proved clear
            smini.answering = False
            client.order("show block B")
        kept._process.kill()
        assert kept.ended.wait(90)
    until(lambda: smini.outputs == {0: 0, 1: 0})


def test_an_exit_in_the_middle_of_apply_is_a_clean_one(smini):
    with keeper.Keeper(load_layout(smini.layout), keeper.state_folder(smini.layout)) as kept:
        with connect(kept.console) as client:
            until(lambda: client.show("block", "B")["occupied"] == "no")
        assert smini.lit
        with serial.Serial(kept.console, timeout=60) as console:
            console.write(b"option slow=20\rapply\r")
            assert console.read_until(b"applying").endswith(b"applying")
        kept._process.terminate()
        assert kept.ended.wait(90)
    assert kept.doubts == []
    until(lambda: not smini.lit)


def test_a_layout_for_a_pico_is_not_applied(smini):
    with (
        keeper.Keeper(load_layout(smini.layout), keeper.state_folder(smini.layout)) as kept,
        connect(kept.console) as client,
    ):
        for line in ("board pico", "bus LINK uart tx=GP0 rx=GP1"):
            client.order(line)
        assert "is for a Pico" in client.command("apply").error
        for line in ("discard", "BOARD  Pi", "apply"):
            client.order(line)
        until(lambda: client.show("block", "B")["occupied"] == "no")


def test_a_missing_port_does_not_keep_other_nodes_from_being_put_at_rest(smini):
    first = "board pi\nbus GONE uart device=missing\nchip G smini bus=GONE"
    smini.layout.write_text(smini.layout.read_text().replace("board pi", first))
    smini.outputs[0] = 1
    with (
        pytest.raises(Failure, match="no such port"),
        keeper.Keeper(load_layout(smini.layout), keeper.state_folder(smini.layout)),
    ):
        pass
    until(lambda: smini.outputs == {0: 0})


def test_an_exit_names_a_node_that_may_not_have_heard(smini):
    smini.answering = False
    with keeper.Keeper(load_layout(smini.layout), keeper.state_folder(smini.layout)) as kept:
        pass
    assert kept.doubts == ["chip N was not answering, so its outputs may still be on"]


def test_a_port_that_cannot_be_had_says_why(smini):
    mine = SerialLine(smini.device, 19200, 2)
    assert not mine.trouble
    assert "another program has it" in SerialLine(smini.device, 19200, 2).trouble
    assert "does not work as a serial port" in SerialLine(str(smini.layout), 19200, 2).trouble
    mine.close()


def test_a_layout_runs_once_and_what_is_saved_lasts_until_the_file_changes(smini):
    def running():
        return keeper.Keeper(load_layout(smini.layout), keeper.state_folder(smini.layout))

    with running() as kept, connect(kept.console) as client:
        with pytest.raises(Failure, match="already running"), running():
            pass
        for line in ("option slow=20", "apply", "save"):
            client.order(line)
        until(lambda: smini.lit)  # the serial port was opened afresh
    with running() as kept, connect(kept.console) as client:
        assert "slow=20" in "".join(client.order("config")) and kept.notices
    smini.layout.write_text(smini.layout.read_text() + "option slow=21\n")
    with running() as kept, connect(kept.console) as client:
        assert "slow=21" in "".join(client.order("config")) and not kept.notices


@pytest.mark.parametrize(
    "old, new, cause",
    [
        ("device=", "device=missing", "there is no such port"),
        ("wire block B detector=N.1", "", "block B is not fully wired"),
    ],
)
def test_mistakes_are_named(smini, monkeypatch, old, new, cause):
    smini.layout.write_text(smini.layout.read_text().replace(old, new))
    monkeypatch.setattr(signal, "signal", lambda number, handler: None)
    with pytest.raises(Failure, match=cause) as failure:
        run_hardware(smini.layout, Access("127.0.0.1"), 0, False)
    assert "Traceback" not in str(failure.value)


def test_an_unplugged_adapter_is_a_silent_bus():
    near, far = os.openpty()
    line = SerialLine(os.ttyname(far), 19200, 2)
    os.write(near, b"ab")
    until(lambda: line.any() == 2)
    os.close(near)
    os.close(far)
    line.write(b"poll", 4)
    assert line.any() == 0


def test_a_port_that_is_faster_than_its_baud_does_not_delay_the_exit():
    near, far = os.openpty()
    line = SerialLine(os.ttyname(far), 1200, 2)
    for _ in range(1000):
        line.write(b"poll", 4)
        os.read(near, 4)
    began = time.monotonic()
    line.flush()
    assert time.monotonic() - began < 5 and line.txdone()
    line.close()
    os.close(near)
    os.close(far)


def test_the_service_runs_a_command_that_exists():
    unit = configparser.ConfigParser()
    unit.read(ROOT / "boards" / "blockpost.service")
    words = shlex.split(unit["Service"]["ExecStart"])[1:]
    app = typer.Typer()
    run.register(app)
    options = typer.main.get_command(app).make_context(words[0], words[1:]).params
    assert words[0] == "run" and options["hardware"] and not options["browser"]
