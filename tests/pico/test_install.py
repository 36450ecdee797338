"""What goes on a board, and the order in which it goes."""

import itertools
import json
import sys
import types
from contextlib import suppress

import pytest

from blockpost_host.board.bundle import compile_source, firmware_files, sources
from blockpost_host.board.image import Image
from blockpost_host.board.install import install, saved_layout
from blockpost_host.board.package import package_json
from blockpost_host.board.remote import check_micropython
from blockpost_host.errors import Failure
from helpers import ROOT
from pico_helpers import WIRED, Fuse, PowerCut

MAIN = (ROOT / "firmware" / "main.py").read_bytes()
FIRST = {"main.py": MAIN, "blockpost/a.mpy": b"a1", "blockpost/gone/b.mpy": b"b1"}
SECOND = {"main.py": MAIN + b"\n", "blockpost/a.mpy": b"a2" * 400, "blockpost/c/d.mpy": b"d2"}


class CutImage(Image):
    """A cut may come before any change, or leave half a file."""

    def __init__(self, data, fuse):
        super().__init__(data)
        self.fuse = fuse

    def write(self, name, data):
        self.fuse.step()
        if name != "main.py":  # littlefs replaces a file's contents only as it is closed
            super().write(name, data[: len(data) // 2])
            self.fuse.step()
        super().write(name, data)

    def rename(self, old, new):
        self.fuse.step()
        super().rename(old, new)

    def remove(self, name):
        self.fuse.step()
        super().remove(name)


def code_on(image):
    return {n: image.read(n) for n in image.sizes() if n.endswith((".py", ".mpy"))}


def would_start(image, monkeypatch):
    started = []
    with monkeypatch.context() as patch:
        supervisor = types.SimpleNamespace(run=lambda: started.append(True))
        patch.setitem(sys.modules, "blockpost.supervisor", supervisor)
        patch.setitem(sys.modules, "micropython", types.SimpleNamespace(kbd_intr=lambda _: None))
        patch.setattr("os.listdir", lambda: image.fs.listdir("/"))
        exec(image.read("main.py"), {})
    return bool(started)


def test_a_flash_cut_at_any_point_starts_nothing_mixed_and_can_be_done_again(monkeypatch):
    image = Image()
    install(image, FIRST, ["track A B"])
    image.write("memory.txt", b"kept")
    before, held = bytes(image), 0
    for steps in itertools.count():
        fuse = Fuse(steps)
        cut = CutImage(before, fuse)
        with suppress(PowerCut):
            install(cut, SECOND, WIRED)
        image = Image(bytes(cut))
        if would_start(image, monkeypatch):
            assert (code_on(image), saved_layout(image)) in [
                (FIRST, ["track A B"]),
                (SECOND, WIRED),
            ]
        else:
            held += 1
            assert saved_layout(image) in (["track A B"], WIRED)
        install(image, SECOND, WIRED)
        assert would_start(image, monkeypatch)
        assert (code_on(image), saved_layout(image)) == (SECOND, WIRED)
        assert image.read("memory.txt") == b"kept"
        if fuse.left >= 0:
            break
    assert held > 10


def test_only_changes_are_copied_and_what_would_hide_them_goes():
    image = Image()
    for name in ("blockpost/a.py", "lib/blockpost/a.py", "emulated", "notes.txt"):
        image.write(name, b"x")
    assert install(image, FIRST, WIRED) == 3
    assert install(image, FIRST | {"blockpost/a.mpy": b"a9"}, WIRED) == 1
    assert set(image.sizes()) == {
        *FIRST,
        "notes.txt",
        "layout.txt",
        "layout.plan",
        "flashed",
        "trial",
    }
    assert "lib" not in image.fs.listdir("/")


@pytest.mark.parametrize("victim", ["blockpost/a.mpy", "layout.new"])
def test_a_file_that_reads_back_wrong_leaves_the_board_stopped(victim, monkeypatch):
    image = Image()
    write = image.write
    image.write = lambda name, data: write(name, b"?" + data[1:] if name == victim else data)
    with pytest.raises(Failure, match="did not read back"):
        install(image, FIRST, WIRED)
    assert not would_start(image, monkeypatch)


def test_a_full_board_is_refused_before_anything_changes():
    image = Image()
    image.write("sounds.wav", bytes(340 * 4096))
    with pytest.raises(Failure, match="too full"):
        install(image, FIRST, WIRED)
    assert list(image.sizes()) == ["sounds.wav"]


def test_the_firmware_compiles_and_fits_the_smaller_flash_of_a_pico_w():
    files = firmware_files()
    assert {data[:2] for name, data in files.items() if name.endswith(".mpy")} == {b"M\x06"}
    assert "blockpost/console/help/1-running.txt" in files
    image = Image(blocks=212)
    assert install(image, files, WIRED) == len(files)
    upgrade = {name: data[::-1] for name, data in files.items()}
    install(image, upgrade, [*WIRED, *["# " + "x" * 78] * 200])
    assert image.free_blocks() >= 10


def test_a_file_that_does_not_compile_is_named():
    with pytest.raises(Failure, match=r"(?s)logic/x.py.*SyntaxError"):
        compile_source("logic/x.py", b"def f(:\n")


@pytest.mark.parametrize(
    ("platform", "version", "mpy", "cause"),
    [
        ("esp32", (1, 28, 0), 0x2B06, "not a Pico"),
        ("rp2", (1, 23, 0), 0x1306, "1.23.0, which is too old"),
        ("rp2", (2, 0, 0), 0x1007, "format 7.0"),
        ("rp2", (1, 28, 0), 0x2F06, "RISC-V"),
    ],
)
def test_a_micropython_that_cannot_load_the_firmware_is_refused(platform, version, mpy, cause):
    check_micropython("rp2", (1, 24, 0), 0x1306)  # Pico
    check_micropython("rp2", (1, 28, 0), 0x1F06)  # Pico 2
    with pytest.raises(Failure, match=cause):
        check_micropython(platform, version, mpy)


def test_package_json_lists_the_firmware():
    text = (ROOT / "package.json").read_text()
    assert text == package_json(), "run: python -m blockpost_host.board.package > package.json"
    assert {name: ROOT / url for name, url in json.loads(text)["urls"]} == sources()
