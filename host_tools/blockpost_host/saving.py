"""Writes files so that an interruption leaves the old one or the new."""

import os
import shutil
import tempfile
from itertools import count
from pathlib import Path

from blockpost_host.errors import BadUsage
from blockpost_host.mixups import holds_our_text


def vet_output(path: Path, suffix: str) -> None:
    """Refuse a name that a slip on the command line gave to a file that should end in `suffix`."""
    if str(path).startswith("--"):
        raise BadUsage(f"{path} is an option; the one before it needs a file, such as my{suffix}")
    if path.suffix.lower() != suffix and holds_our_text(path) and os.path.isfile(path):
        raise BadUsage(f"{path}: this would replace it; name a file that ends in {suffix}")
    if not os.path.isdir(path.parent):
        raise BadUsage(f"{path}: cannot be written: there is no folder {path.parent}")


def path_from(scenario_file: Path | None, layout: Path) -> str:
    """A scenario finds its layout from its own folder."""
    path = layout.resolve()
    if scenario_file and scenario_file.resolve().drive == path.drive:
        path = Path(os.path.relpath(path, scenario_file.resolve().parent))
    return path.as_posix()


def write_whole(path: Path, data: bytes) -> None:
    try:
        if not path.is_file():
            path.write_bytes(data)  # nothing to lose; it may be a pipe
            return
        target = path.resolve()  # a link stays a link
        with tempfile.TemporaryDirectory(dir=target.parent) as folder:
            draft = Path(folder, target.name)
            with draft.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise BadUsage(f"{path}: cannot be written: {error.strerror}") from None


def rewrite_layout(path: Path, lines: list[str]) -> Path:
    """Returns the backup, which never replaces an earlier one."""
    if not path.is_file() or not os.access(path, os.W_OK):
        raise BadUsage(f"{path}: cannot be written: it is read-only, or not a file")
    old = path.read_bytes()
    names = (Path(f"{path}.bak{n if n > 1 else ''}") for n in count(1))
    backup = next(name for name in names if not os.path.lexists(name))
    write_whole(backup, old)
    ending = "\r\n" if b"\r\n" in old.replace(b"\0", b"") else "\n"
    write_whole(path, "".join(line + ending for line in lines).encode())
    return backup
