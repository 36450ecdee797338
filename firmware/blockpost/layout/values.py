"""The types that a key=value may have: how each is read, bounded and printed.

A key is declared as `(name, type, default, detail)`.
"""

from blockpost.errors import Mistake
from blockpost.layout.names import brief, check_name, choose, fold
from blockpost.layout.text import quote

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    Key = tuple[str, int, Any, Any]

NUMBER = 0  # detail: (least, most)
SECONDS = 1  # held as milliseconds; detail: (least, most)
CHOICE = 2  # held as its place; detail: the words
TEXT = 3
LIST = 4  # comma-separated items that the statement's own module interprets
NAME = 5  # detail: the kind it names; the builder turns it into an index
NAMES = 6  # a list of those
END = 7  # BLOCK.east; the builder turns it into a block end
PLACE = 8  # a block, an end or a leg, which the statement's own module resolves

REQUIRED = "required"


def thousandths(key: str, text: str) -> int:
    """Read a decimal without floats, which MicroPython holds to only seven digits."""
    whole, _, fraction = text.replace(",", ".").partition(".")
    digits = whole + fraction
    if not digits or digits.strip("0123456789") or len(whole) > 7:
        raise Mistake(f"{key}={brief(text)} is not a plain number such as 5 or 1.5")
    if "," in text and len(fraction) == 3 and whole.strip("0"):
        raise Mistake(f"{key}={text}: the comma is unclear; write {digits} or {whole}.{fraction}")
    if fraction[3:].strip("0"):
        raise Mistake(f"{key}={brief(text)} has more than three decimals")
    return int(whole or "0") * 1000 + int((fraction + "000")[:3])


def decimal(value: int) -> str:
    """Thousandths as the shortest decimal."""
    return f"{value // 1000}.{value % 1000:03d}".rstrip("0").rstrip(".")


def read(key: "Key", text: str) -> "Any":
    name, kind, _, detail = key
    if not text.strip():
        raise Mistake(f"{name}= has no value")
    if kind in (NUMBER, SECONDS):
        grouped = kind == NUMBER and text[-4:-3] == ","  # 1,200
        value = 1 if grouped else thousandths(name, text)
        if kind == NUMBER:
            if value % 1000:
                raise Mistake(
                    f"{name}={brief(text)} must be a whole number, with no decimal point or comma"
                )
            value //= 1000
        if not detail[0] <= value <= detail[1]:
            least, most = write(key, detail[0]), write(key, detail[1])
            raise Mistake(f"{name}={text} is out of range; use {least} to {most}")
        return value
    if kind == CHOICE:
        return choose(text, detail, name + "= value")
    if kind in (LIST, NAMES):
        items = [item.strip() for item in text.split(",")]
        if "" in items:
            raise Mistake(f"{name}={brief(text)} has an empty item; remove the spare comma")
        return [check_name(item) for item in items] if kind == NAMES else items
    if kind in (END, PLACE):
        return tidy_place(text)
    return check_name(text) if kind == NAME else text


def tidy_place(text: str) -> str:
    """`A.East` as `A.east`."""
    name, dot, part = text.partition(".")
    return check_name(name) + dot + fold(part)


def write(key: "Key", value: "Any") -> str:
    kind = key[1]
    if kind == SECONDS:
        return decimal(value)
    if kind == CHOICE:
        return str(key[3][value])
    if kind in (LIST, NAMES):
        return ",".join([quote(item) for item in value])
    return quote(str(value))
