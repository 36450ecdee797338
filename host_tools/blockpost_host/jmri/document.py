"""Reads a JMRI file. Nothing that it refers to is ever opened or fetched."""

import math
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError
from xml.parsers.expat import ErrorString

from defusedxml.ElementTree import DefusedXMLParser

from blockpost_host.errors import BadUsage, Failure

MAX_BYTES = 16 << 20
MAX_TAGS = 500_000  # a small tag costs far more memory than its bytes


def _check_doctype(name: str, system: object, public: object, has_declarations: bool) -> None:
    """Old files name a DTD. None declares entities or defaults, which can expand without limit."""
    if has_declarations:
        raise ValueError("it declares entities or a DTD of its own, which JMRI's files do not")


def read_document(path: Path) -> Element:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise BadUsage(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise Failure(f"{path}: the file is larger than the limit of {MAX_BYTES >> 20} MB")
    if not data.strip():
        raise Failure(f"{path}: the file is empty")
    if data.count(b"<") > MAX_TAGS:
        raise Failure(f"{path}: the file has more than the limit of {MAX_TAGS:,} tags")
    parser = DefusedXMLParser()
    parser.parser.StartDoctypeDeclHandler = _check_doctype
    try:
        parser.feed(data)
        root: Element = parser.close()
    except ParseError as error:
        cause = f"this is not XML, or it is damaged: {ErrorString(error.code)}"
        raise Failure(f"{path}:{error.position[0]}: {cause}") from None
    except (ValueError, LookupError) as error:  # also an encoding that cannot be read
        raise Failure(f"{path}: this XML is refused: {error}") from None
    return root


def field(element: Element, key: str) -> str:
    """JMRI keeps a value as an attribute or as a child, depending on its version."""
    return (element.get(key) or element.findtext(key) or "").strip()


def number(element: Element, key: str) -> float | None:
    try:
        value = float(field(element, key))
    except ValueError:
        return None
    return value if math.isfinite(value) and abs(value) < 1e9 else None


class Table:
    """One of JMRI's tables. A row answers to its system name and to its user name."""

    def __init__(self, root: Element, tag: str) -> None:
        self.rows: dict[str, Element] = {}
        self._names: dict[str, str] = {}
        for row in root.iterfind(tag + "/*"):
            if system := field(row, "systemName"):
                # Blocks are listed twice, and old files give the user name only once.
                name = field(row, "userName") or self._names.get(system, system)
                self.rows.pop(self._names.get(system, ""), None)
                self._names[system] = name
                self.rows[name] = row

    def name(self, either: str) -> str:
        """The name that the user knows it by."""
        return either if either in self.rows else self._names.get(either, either)
