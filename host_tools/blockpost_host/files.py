"""The one place where users' files are read, however their editor saved them."""

import codecs
import os
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from blockpost.layout.build import Builder
from blockpost.layout.limits import MAX_FILE_BYTES, MAX_LINE_BYTES
from blockpost.layout.plan import Plan
from blockpost_host.errors import BadUsage, Failure
from blockpost_host.mixups import instead_of, not_a_layout

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_STRAY = re.compile("[\udc80-\udcff]")  # what a byte that is not UTF-8 is decoded as


def _wide_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if 8 * max(even, odd) > len(data):  # UTF-16 has a zero beside every ASCII letter
        return "utf-16-le" if odd > even else "utf-16-be"
    return ""


def _decode(data: bytes) -> str:
    if encoding := _wide_encoding(data):
        return data.decode(encoding)
    text = data.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    if strays and not data.startswith(codecs.BOM_UTF8):
        beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
        if 2 * strays > beyond_ascii:
            return data.decode("cp1252")
    # A few letters pasted from an older file must not garble the rest.
    text = _STRAY.sub(lambda stray: bytes([ord(stray[0]) & 0xFF]).decode("cp1252"), text)
    return text.removeprefix("\ufeff")


def decode_lines(data: bytes, source: str) -> list[str]:
    if len(data) > MAX_FILE_BYTES:
        raise Failure(f"{source}:1: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    try:
        text = _decode(data)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text or text.startswith("{\\rtf"):
        raise Failure(f"{source}:1: this is not a text file; save it as plain text, in UTF-8")
    text = text.rstrip("\x1a").replace("\f", " ")
    # Past the line limit a line is refused anyway, and normalizing it could take minutes.
    lines = [
        unicodedata.normalize("NFC", line) if len(line) <= MAX_LINE_BYTES else line
        for line in re.split("\r{0,2}\n|[\r\v\x85\u2028\u2029]", text)
    ]
    return lines if lines[-1] else lines[:-1]


def read_lines(path: Path, suffix: str = ".layout") -> list[str]:
    """`suffix` is that of the files to suggest if this one is not there."""
    try:
        with path.open("rb") as file:
            return decode_lines(file.read(MAX_FILE_BYTES + 1), str(path))
    except OSError as error:
        # Windows calls opening a folder "Permission denied".
        cause = "it is a folder" if os.path.isdir(path) else error.strerror
        raise BadUsage(f"{path}: cannot be read: {cause}{instead_of(path, suffix)}") from None


def read_layout_lines(path: Path) -> list[str]:
    lines = read_lines(path)
    if cause := not_a_layout(lines):
        raise Failure(f"{path}:1: {cause}")
    return lines


@dataclass
class Layout:
    """A layout with no mistakes. If it is not fully wired, `plan` has generated wiring."""

    source: str
    lines: list[str]
    plan: Plan
    warnings: list[str]
    unwired: list[str]


def located(source: str, findings: list[tuple[int, str]]) -> list[str]:
    return [f"{source}:{line}: {cause}" for line, cause in findings]


def build_layout(lines: list[str], source: str = "layout", generate: bool = True) -> Layout:
    builder = Builder(lines, generate).run()
    if builder.mistakes:
        raise Failure("\n".join(located(source, builder.mistakes)))
    # Once wiring has been begun, what a real board would still miss is worth a warning.
    missing = builder.unwired if builder.plan.wiring.leads and not generate else []
    warnings = [(line, "warning: " + cause) for line, cause in sorted(builder.warnings + missing)]
    return Layout(
        source, lines, builder.plan, located(source, warnings), located(source, builder.unwired)
    )


def load_layout(path: Path, generate: bool = True) -> Layout:
    layout = build_layout(read_layout_lines(path), str(path), generate)
    if not layout.plan.blocks and not layout.plan.table("node"):
        raise Failure(f"{path}:1: the layout has no blocks; add a line such as: track A B C")
    return layout


def load_railroad(path: Path, generate: bool = True) -> Layout:
    """For a command that needs track."""
    layout = load_layout(path, generate)
    if not layout.plan.blocks:
        line = layout.plan.table("node")["line"][0]
        raise Failure(f"{path}:{line}: this is a C/MRI node, with no track; give its host's layout")
    return layout
