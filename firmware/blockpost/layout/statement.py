"""One line of a layout: `KIND NAME word... key=value...`.

Each kind is a module in `layout.kinds`, which declares what its line may hold:

    FLAGS       the bare words it accepts
    KEYS        its keys, as `layout.values` describes
    PINS        what can be wired to it, as `layout.wiring` describes
    HEAD        how many words open the line (1, its name, if not given; ALL for `track`)
    keys_for    optional: gives KEYS when they depend on the opening words
    add         enters the statement in the plan
    finish      optional: a generator that runs when its stage has been read
"""

from blockpost.compat import load
from blockpost.errors import Mistake
from blockpost.layout import values
from blockpost.layout.names import brief, check_name, fold, nearest, unknown
from blockpost.layout.stages import KINDS as KINDS
from blockpost.layout.text import quote, split_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

ALL = -1


def kind_module(kind: str) -> "Any":
    return load("layout.kinds." + kind)


def _not_a_statement(word: str) -> str:
    kind = fold(word)
    stem = kind.rstrip("0123456789")
    if kind[:1] in ("/", ";", "*", "-"):
        fix = "a comment starts with #"
    elif kind in ("point", "points", "switch"):
        fix = "did you mean turnout?"
    elif stem in KINDS:
        fix = f"put a space before the name: {stem} {brief(kind[len(stem) :])}"
    else:
        return unknown("statement", word, KINDS)
    return f"unknown statement {brief(word)}; {fix}"


class Statement:
    """A parsed line. Parsing never raises: what is wrong is listed in `mistakes`."""

    def __init__(self, text: str, line: int = 0) -> None:
        self.line = line
        self.kind = ""
        self.head: list[str] = []
        self.flags: list[str] = []
        self.keys: tuple[values.Key, ...] = ()
        self.values: dict[str, Any] = {}
        self.comment = ""
        self.mistakes: list[str] = []
        try:
            words, pairs, self.comment = split_line(text)
            if words or pairs:
                self._read(words, pairs)
        except Mistake as mistake:
            self.kind = ""
            self.mistakes.append(str(mistake))

    @property
    def name(self) -> str:
        return self.head[0]

    def _read(self, words: "list[str]", pairs: "list[tuple[str, str]]") -> None:
        if not words:
            raise Mistake(f"{brief(pairs[0][0])}= must follow a statement such as option or block")
        kind = fold(words[0])
        if kind not in KINDS:
            raise Mistake(_not_a_statement(words[0]))
        module = kind_module(kind)
        count = getattr(module, "HEAD", 1)
        self.kind = kind
        self.head = words[1:] if count == ALL else words[1 : 1 + count]
        if len(self.head) < count:
            raise Mistake(f"{kind} is incomplete; for example: {module.EXAMPLE}")
        if hasattr(module, "keys_for"):
            self.keys = module.keys_for(self.head)
        else:
            self.keys = module.KEYS
            if count == 1:
                check_name(self.name)
        flags = getattr(module, "FLAGS", ())
        # What a mistaken word was meant to be counts as given, so that it is one mistake only.
        meant = [] if count == ALL else self._read_words(words[1 + count :], flags, bool(pairs))
        meant += self._read_pairs(pairs, flags)
        self.flags = [flag for flag in flags if flag in meant]
        for key in self.keys:
            if key[2] == values.REQUIRED and key[0] not in meant:
                self.mistakes.append(f"{kind} needs {key[0]}=; for example: {module.EXAMPLE}")

    def _read_words(self, words: "list[str]", flags: "tuple[str, ...]", keyed: bool) -> "list[str]":
        meant = []
        stray = False  # the word before was past understanding, and this may be the rest of it
        for word in words:
            name = fold(word)
            if self.key(name):
                self.mistakes.append(f"{word} needs a value; write {name}=VALUE")
                stray = True
            elif name in flags:
                stray = False
            elif not stray:
                name = nearest(word, flags)
                stray = not name
                cause = unknown(self.kind + " word", word, flags)
                if stray:
                    cause += "; a name has no spaces" + (", and a list has commas" if keyed else "")
                self.mistakes.append(cause)
            meant.append(name)
        return meant

    def _read_pairs(self, pairs: "list[tuple[str, str]]", flags: "tuple[str, ...]") -> "list[str]":
        names = [key[0] for key in self.keys]
        meant = []
        for typed, text in pairs:
            name = fold(typed)
            key = self.key(name)
            try:
                if name in flags:
                    raise Mistake(f"{name} takes no value; write just {name}, or leave it out")
                if not key:
                    name = nearest(typed, names)
                    raise Mistake(unknown(self.kind + " key", typed, names))
                if name in self.values:
                    raise Mistake(f"{name}= is given twice; keep one")
                self.values[name] = values.read(key, text)
            except Mistake as mistake:
                self.mistakes.append(str(mistake))
            meant.append(name)
        return meant

    def key(self, name: str) -> "values.Key | None":
        for key in self.keys:
            if key[0] == name:
                return key
        return None

    def __str__(self) -> str:
        """The canonical text."""
        parts = [self.kind] if self.kind else []
        parts += [quote(word) for word in self.head] + self.flags
        for key in self.keys:
            if key[0] in self.values:
                parts.append(key[0] + "=" + values.write(key, self.values[key[0]]))
        text = " ".join(parts)
        return text + "  " + self.comment if text and self.comment else text + self.comment
