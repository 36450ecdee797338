"""What the user probably meant, when a file is absent or of the wrong kind."""

import difflib
from pathlib import Path

from blockpost.layout.text import rough_words
from blockpost_host.shipped import BOARDS

_OURS = (".layout", ".scenario")


def holds_our_text(path: Path) -> bool:
    """By its name, which Notepad may have ended with `.txt`, or a backup with `.bak`."""
    return any(suffix.lower() in _OURS for suffix in path.suffixes)


def _beside(path: Path, suffix: str) -> list[Path]:
    files = {file.name.lower(): file for file in sorted(path.parent.iterdir()) if file.is_file()}
    name = path.name.lower()
    exact = [name, name + suffix, name + ".txt", name + suffix + ".txt"]
    ours = [other for other in files if suffix in other]
    names = [other for other in exact if other in files]
    return [files[other] for other in names or difflib.get_close_matches(name, ours, cutoff=0.85)]


def instead_of(path: Path, suffix: str) -> str:
    """Advice on a path that is a folder or is not there, to follow the cause; or nothing."""
    try:
        if path.is_dir():
            found = sorted(path.glob(f"*{suffix}")) or sorted(path.glob(f"*{suffix}.txt"))
        elif path.exists():
            return ""
        else:
            found = _beside(path, suffix) if path.parent.is_dir() else []
        if found:
            return f"; did you mean {found[0]}?"
        example = path.parts[:1] == (BOARDS.name,) and (BOARDS.parent / path).exists()
        if example and not path.exists():
            return "; to copy the examples here, run: blockpost examples"
    except OSError:
        pass
    return ""


def not_a_layout(lines: list[str]) -> str:
    """What the file is instead, if its first statement shows that."""
    first = next((words[0] for words in map(rough_words, lines) if words), "")
    if first == "use":
        return "this is a scenario, not a layout; run it with: blockpost test"
    if first.startswith("<"):
        return "this is XML or HTML, not a layout; for a JMRI panel file, use: blockpost import"
    return ""
