"""Gives the firmware's private names short ones that its modules share, as it is flashed.

MicroPython keeps every distinct name in the heap for good. Only the spelling changes, so lines
keep their numbers, and a name that anything might look up by its text is left alone.
"""

import ast
import builtins
import itertools
import re
import string
from collections.abc import Iterator, Mapping

_WORD = re.compile(r"[A-Za-z_]\w*")
_ENTRY_POINTS = ("controller.py", "platform.py", "supervisor.py")  # callers may name arguments
_PROBED = {"RULES", "VERSION", "Shelf", "POINT"}  # named by code that the host adds


class _Names:
    """How one module uses its names."""

    def __init__(self, path: str, tree: ast.Module) -> None:
        self.private: set[str] = set()
        self.arguments: set[str] = set()
        self.constants: set[str] = set()
        self.attributes: set[str] = set()
        self.fixed: set[str] = set()
        self.globals: set[str] = set()  # its classes and tables, which others import by name
        self.dotted: set[str] = set()
        self.classes: set[str] = set()  # its own, and those that they inherit from
        for statement in tree.body:
            match statement:
                case ast.Assign([ast.Name(name)], ast.Call(ast.Name("const"))):
                    self.constants.add(name)
                case ast.ClassDef(name, bases) if not any(map(_is_error, bases)):
                    self.globals.add(name)
                case ast.Assign([ast.Name(name)]) if name.isupper():
                    self.globals.add(name)
        for node in _walk(tree):
            self._note(node)
        if path.endswith(_ENTRY_POINTS):
            self.fixed |= self.arguments | self.globals
        self.private = {name for name in self.private if re.match(r"_[^_]", name)} - self.constants

    def _note(self, node: ast.AST) -> None:
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes):
            self.fixed.update(_WORD.findall(str(node.value)))
        elif isinstance(node, ast.alias) and node.name[0].isupper():
            pass  # it is spelt alike where it is defined
        elif isinstance(node, ast.keyword | ast.alias):
            self.fixed.update(_WORD.findall(ast.unparse(node).partition("=")[0]))
        elif isinstance(node, ast.ImportFrom):
            self.fixed.update(_WORD.findall(node.module or ""))
        elif isinstance(node, ast.arg):
            self.arguments.add(node.arg)
        elif isinstance(node, ast.Name):
            self.private.add(node.id)
        elif isinstance(node, ast.Attribute):
            self.private.add(node.attr)
            self.dotted.add(node.attr)
            self.attributes.add(node.attr)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            self.private.add(node.name)
            self.attributes.add(node.name)
        if isinstance(node, ast.ClassDef):
            self.classes.update(map(ast.unparse, node.bases))
        if isinstance(node, ast.Module | ast.ClassDef):
            for statement in node.body:  # what these bind can be reached from outside
                if isinstance(statement, ast.Assign | ast.AnnAssign):
                    self.attributes.update(
                        name.id
                        for name in ast.walk(statement)
                        if isinstance(name, ast.Name) and name.id.islower()
                    )


def _is_error(base: ast.expr) -> bool:
    """Crash reports name it."""
    return ast.unparse(base).endswith(("Exception", "Error"))


def _walk(node: ast.AST) -> Iterator[ast.AST]:
    """All but docstrings and annotations, which the compiler drops."""
    yield node
    if not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        for field, value in ast.iter_fields(node):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and field not in ("annotation", "returns"):
                    yield from _walk(child)


def _short_names() -> Iterator[str]:
    for size in itertools.count(1):
        for letters in itertools.product(string.ascii_letters, repeat=size):
            yield "_" + "".join(letters)


def _spellings(sources: Mapping[str, str]) -> dict[str, str]:
    trees = {path: ast.parse(text) for path, text in sources.items()}
    modules = {path: _Names(path, tree) for path, tree in trees.items()}
    fixed = {"self", "_", "f", "b", "r", *dir(builtins)}.union(*(m.fixed for m in modules.values()))
    reachable = set().union(*(module.attributes for module in modules.values()))
    private = set().union(*(module.private for module in modules.values()))
    arguments = set().union(*(module.arguments for module in modules.values()))
    constants = set().union(*(module.constants for module in modules.values()))
    dotted = set().union(*(module.dotted for module in modules.values()))
    shared = set().union(*(module.globals for module in modules.values())) - dotted - constants
    movable = (private | arguments - reachable | shared) - fixed - _PROBED
    words = {path: set(_WORD.findall(text)) for path, text in sources.items()}
    # Classes that inherit from one another share an object, so their modules count as one.
    bases = set().union(*(module.classes for module in modules.values())) - fixed.intersection(
        dir(builtins)
    )
    related = [
        path
        for path, module in modules.items()
        if bases
        & (module.classes | {n.name for n in trees[path].body if isinstance(n, ast.ClassDef)})
    ]
    scopes = [*words.values(), set().union(*(words[path] for path in related))]
    spellings: dict[str, str] = {}
    for name in sorted(movable):
        near = set().union(*(scope for scope in scopes if name in scope))
        taken = near | {spellings.get(other) for other in near}
        spellings[name] = next(short for short in _short_names() if short not in taken)
    # With a leading underscore, a constant is folded and then takes no memory at all.
    for name in constants - fixed - reachable:
        spellings.setdefault(name, name if name[0] == "_" else f"_{name}_")
    return spellings


def shorten(sources: Mapping[str, bytes]) -> dict[str, bytes]:
    """`sources` are all the modules of one program, with their constants folded."""
    texts = {path: source.decode() for path, source in sources.items()}
    spellings = _spellings(texts)
    return {
        path: re.sub(r"(?<![\w\\])\w+", lambda word: spellings.get(word[0], word[0]), text).encode()
        for path, text in texts.items()
    }
