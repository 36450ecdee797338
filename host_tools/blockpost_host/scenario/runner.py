"""Runs a scenario line by line.

A line is a console command, unless a module of `scenario.lines` has a function of its name in
LINES. Such a function takes the session and the line's words and pairs.
"""

import importlib
import pkgutil
import re
from collections.abc import Callable
from pathlib import Path

from blockpost.console.console import COMMANDS
from blockpost.errors import Mistake, Refused
from blockpost.layout.names import fold, hint
from blockpost.layout.statement import KINDS
from blockpost.layout.text import rough_words, split_line
from blockpost_host.emulator.session import Session
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.files import load_layout, read_lines
from blockpost_host.scenario import lines as line_modules

Line = Callable[[Session, list[str], dict[str, str]], None]

LINE_MS = 200
_TIMELESS = ("at", "expect", "wait")
LINES: dict[str, Line] = {}
for _module in pkgutil.iter_modules(line_modules.__path__):
    LINES |= importlib.import_module(f"{line_modules.__name__}.{_module.name}").LINES


class ScenarioFailed(Failure):
    """Its text is `FILE:LINE: cause`."""


def _verb(text: str) -> str:
    """Even a line that cannot be split has one, so that `refuse` can pass it to the console."""
    return "".join(rough_words(text)[:1])


def _is_blank(text: str) -> bool:
    return not _verb(text) and not any(split_line(text)[:2])


def _refuse(session: Session, text: str) -> str:
    command = "".join(re.split(r"(?<=\w)[\"']?\s+", text, maxsplit=1)[1:])
    if _is_blank(command) or _verb(command) in ("refuse", "use"):
        raise Mistake("write: refuse COMMAND")
    try:
        _act(session, command)
    except Refused as refusal:
        malformed = str(refusal).startswith(("unknown command", "write: "))
        return f"it was refused only for how it is written: {refusal}" if malformed else ""
    raise Mistake("it was accepted, but should have been refused")


def _act(session: Session, text: str) -> None:
    verb = _verb(text)
    if verb in LINES:
        words, pairs, _ = split_line(text)
        keyed = {fold(key): value for key, value in pairs}
        if len(keyed) < len(pairs):
            raise Mistake("a key is given twice; keep one")
        LINES[verb](session, words[1:], keyed)
    elif (error := session.command(text).error) is not None:
        if error.startswith("unknown command"):
            commands = [name for _, names in COMMANDS for name in names]
            known = [*LINES, "use", "refuse", *commands, *KINDS]
            error = error.partition(";")[0] + hint(verb, known)
        raise Refused(error)


def perform(session: Session, text: str) -> str:
    """Carry out one line of a scenario, and let its time pass. Returns a warning, or nothing.

    Raises Mistake or Refused.
    """
    warning = ""
    if not _is_blank(text):
        began, verb = session.clock.now, _verb(text)
        if verb == "refuse":
            warning = _refuse(session, text)
        else:
            _act(session, text)
        if verb not in _TIMELESS:
            session.advance(max(0, began + LINE_MS - session.clock.now))
    return warning


class _Run:
    def __init__(self, folder: Path, runtime: str) -> None:
        self.session: Session | None = None
        self._folder = folder
        self._runtime = runtime

    def close(self) -> None:
        if self.session:
            self.session.close()
            self.session = None

    def _use(self, words: list[str]) -> None:
        if not words:
            raise Mistake("write: use FILE, with quotes round a name that holds = or #")
        try:
            layout = load_layout(self._folder / " ".join(words).replace("\\", "/"))
        except Failure as failure:
            raise Mistake(f"the layout cannot be used:\n{failure}") from None
        self.close()
        self.session = Session(layout, self._runtime)
        self.session.settle()

    def line(self, text: str) -> str:
        warning = ""
        if _verb(text) == "use":
            words, pairs, _ = split_line(text)
            self._use([] if pairs else words[1:])
        elif self.session:
            warning = perform(self.session, text)
        elif _verb(text) in KINDS:
            raise Mistake(
                "this is a line of a layout; try a layout with blockpost check,"
                " or begin a scenario with: use FILE"
            )
        elif not _is_blank(text):
            raise Mistake("no layout is in use yet; begin with: use FILE")
        if self.session and self.session.violations:
            raise Mistake(f"violation: {self.session.violations[0]}")
        return warning


def run_lines(lines: list[str], source: str, folder: Path, runtime: str = "cpython") -> list[str]:
    """Returns the warnings."""
    run = _Run(folder, runtime)
    warnings = []
    try:
        for number, text in enumerate(lines, 1):
            try:
                if warning := run.line(text):
                    warnings.append(f"{source}:{number}: warning: {warning}")
            except Refused as refusal:
                raise ScenarioFailed(f"{source}:{number}: refused: {refusal}") from None
            except BadUsage:
                raise
            except (Mistake, Failure) as mistake:
                raise ScenarioFailed(f"{source}:{number}: {mistake}") from None
        if not run.session:
            raise ScenarioFailed(f"{source}:1: the scenario is empty; begin with: use FILE")
    finally:
        run.close()
    return warnings


def run_scenario(path: Path, runtime: str = "cpython") -> list[str]:
    try:
        lines = read_lines(path, ".scenario")
    except Failure as failure:
        raise ScenarioFailed(str(failure)) from None
    return run_lines(lines, str(path), path.parent, runtime)
