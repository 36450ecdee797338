"""The files that make up the firmware on a board, compiled with mpy-cross."""

import contextlib
import functools
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from blockpost import shelf
from blockpost_host.board.folding import fold_constants
from blockpost_host.board.messages import move_messages
from blockpost_host.board.shelving import MOUNTING, Shelving
from blockpost_host.board.shortening import shorten
from blockpost_host.errors import Failure
from blockpost_host.shipped import FIRMWARE, FIRMWARE_PACKAGE

MPY_FORMAT = (6, 3)  # of every MicroPython that is allowed; machine code needs an exact match
STARTERS = ("boot.py", "main.py")  # MicroPython runs these only as source
# These bring in the rest, which is all in one file; see `blockpost.shelf`.
_LOOSE = ("blockpost/__init__.py", "blockpost/shelf.py")


def sources() -> dict[str, Path]:
    """Each source file and help text, by its path on the board."""
    found = {
        path.relative_to(FIRMWARE_PACKAGE.parent).as_posix(): path
        for path in FIRMWARE_PACKAGE.rglob("*")
        if path.suffix in (".py", ".txt") and not path.name.startswith(".")
    }
    return dict(sorted(found.items())) | {name: FIRMWARE / name for name in STARTERS}


def _folded(source: bytes) -> bytes:
    with contextlib.suppress(SyntaxError):  # mpy-cross reports it
        return fold_constants(source)
    return source


def compile_source(name: str, source: bytes) -> bytes:
    """`name` is what tracebacks show."""
    return _compile(name, _folded(source))


@functools.cache
def _compile(name: str, source: bytes) -> bytes:
    """The RP2350's Arm cores run the RP2040's code too."""
    try:
        import mpy_cross
    except ImportError:
        raise Failure(
            "this needs MicroPython's compiler: pip install mpy-cross. It has no build for "
            "Windows on Arm, so there use the 64-bit Intel (x64) Python, which Windows can run"
        ) from None
    with tempfile.TemporaryDirectory(prefix="blockpost-") as folder:
        given, made = Path(folder, "in.py"), Path(folder, "out.mpy")
        given.write_bytes(source)
        options = ["-march=armv6m", "-s", name, "-o", str(made), str(given)]
        with mpy_cross.run(*options, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as compiler:
            complaint = compiler.communicate()[0].decode(errors="replace")
        if compiler.returncode:
            raise Failure(f"{name} does not compile:\n{complaint.replace(str(given), name)}")
        compiled = made.read_bytes()
    if (compiled[1], compiled[2] & 3 or MPY_FORMAT[1]) != MPY_FORMAT:
        raise Failure("this mpy-cross writes an unknown format; install mpy-cross 1.24 to 1.29")
    return compiled


@functools.cache
def _shrunk(modules: tuple[tuple[str, bytes], ...]) -> dict[str, bytes]:
    folded = {name: _folded(source) for name, source in modules}
    with contextlib.suppress(SyntaxError):
        return shorten(folded)
    return folded


def firmware_files(instead: Mapping[str, bytes] | None = None) -> dict[str, bytes]:
    """The contents of each file, by its path on the board. `instead` replaces some sources."""
    given = {name: path.read_bytes() for name, path in sources().items()} | dict(instead or {})
    modules = [name for name in given if name.endswith(".py") and name not in STARTERS]
    shrunk = _shrunk(tuple((name, given[name]) for name in modules))
    files = {name: data for name, data in given.items() if name not in shrunk}
    shelving = Shelving()
    for name, source in shrunk.items():
        # The board keeps each module's own path in any case, so tracebacks use that.
        path = name.removesuffix(".py") + ".mpy"
        if name in _LOOSE:
            files[path] = _compile(path, source + MOUNTING * (name == _LOOSE[0]))
        elif not name.endswith("__init__.py"):  # a folder is a package without its docstring
            path = path.removeprefix("blockpost")
            with contextlib.suppress(SyntaxError):
                source = move_messages(source, path.startswith("/console/"), shelving.add_text)
            shelving.add_module(path, _compile(shelf.POINT + path, source))
    return files | {shelf.NAME.lstrip("/"): bytes(shelving)}
