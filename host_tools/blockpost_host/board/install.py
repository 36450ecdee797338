"""Puts the firmware and a layout on a board, in an order that is safe to cut at any point.

From the first change to the last, a mark keeps main.py from starting anything.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from hashlib import sha256
from posixpath import split

from blockpost import marks, plans
from blockpost.compiler import compile_saved
from blockpost.storage import SEAL, Storage
from blockpost_host.board.bundle import STARTERS
from blockpost_host.board.transport import BoardFiles, Transport
from blockpost_host.errors import Failure

_FLASHED = "flashed"  # the fingerprint of the layout last installed, which tells edits from it
_OURS = ("blockpost/", "lib/blockpost/")
_BLOCK_BYTES = 4096
_BLOCK_LINKS = 8  # littlefs's pointers, on average
_INLINE_BYTES = _BLOCK_BYTES // 8  # a file up to this size lives in its folder's blocks
_ENTRY_BYTES = 20  # what a folder holds for each file, besides its name
_SPARE_BLOCKS = 10  # for a file being replaced, and for the records that the firmware writes


def as_stored(lines: list[str]) -> list[str]:
    """A file copied from a board by hand ends with the old checksum."""
    return [line for line in lines if not line.encode().startswith(SEAL)]


def _fingerprint(lines: list[str]) -> bytes:
    return sha256("\n".join(lines).encode()).hexdigest().encode()


def is_as_flashed(transport: Transport, lines: list[str]) -> bool:
    return _FLASHED in transport.sizes() and transport.read(_FLASHED) == _fingerprint(lines)


def saved_layout(transport: Transport) -> list[str]:
    return Storage(BoardFiles(transport)).read("layout")


def _blocks(size: int) -> int:
    return -(-size // (_BLOCK_BYTES - _BLOCK_LINKS))


def _room(sizes: Mapping[str, int]) -> int:
    """About how many blocks these files take. A folder takes a pair, and splits when half full."""
    folders, blocks = Counter[str](), 0
    for path, size in sizes.items():
        folder, name = split(path)
        inline = size <= _INLINE_BYTES
        folders[folder] += _ENTRY_BYTES + len(name) + (size if inline else 0)
        blocks += 0 if inline else _blocks(size)
    return blocks + sum(2 * (1 + held // (_BLOCK_BYTES // 2)) for held in folders.values())


def install(
    transport: Transport,
    firmware: Mapping[str, bytes],
    lines: list[str],
    emulated: bool = False,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> int:
    """Returns how many of the firmware's files had to be copied."""
    files = BoardFiles(transport)
    lines = as_stored(lines)

    def matches(name: str) -> bool:
        data = firmware[name]
        return (
            files.sizes.get(name) == len(data) and transport.digest(name) == sha256(data).digest()
        )

    # The starters go first: the main.py that is there may not know the mark.
    changed = [name for name in firmware if not matches(name)]
    changed.sort(key=lambda name: name not in STARTERS)
    stale = [name for name in files.sizes if name.startswith(_OURS) and name not in firmware]
    after = {name: size for name, size in files.sizes.items() if name not in stale}
    after |= {name: len(data) for name, data in firmware.items()}
    needed = _room(after) - _room(files.sizes)
    needed += 3 * _blocks(len("\n".join(lines).encode())) + _SPARE_BLOCKS
    if (short := needed - transport.free_blocks()) > 0:
        raise Failure(
            f"the board's flash is too full; delete {4 * short} kB of other files from it"
        )

    files.write(marks.UNFINISHED, b"")
    old_marks = (
        marks.TRIAL,
        marks.MAINTENANCE,
        marks.RESTARTS,
        marks.OUTSIDE,
        marks.EMULATED,
        marks.BATON,
    )
    for name in (*old_marks, *stale):
        files.discard(name)
    for done, name in enumerate(changed, 1):
        if name not in STARTERS:
            files.discard(name)  # or flash would have to hold the old one too
        files.write(name, firmware[name])
        if not matches(name):
            raise Failure(f"{name} did not read back as it was written; flash again")
        progress(done, len(changed))
    storage = Storage(files)
    if storage.read("layout") != lines or storage.damaged:
        storage.write("layout", lines)
        if storage.read("layout") != lines:
            raise Failure("the layout did not read back as it was written; flash again")
    plans.write(storage, "layout", emulated, compile_saved(lines, emulated))
    files.write(_FLASHED, _fingerprint(lines))
    if emulated:
        files.write(marks.EMULATED, b"")
    files.rename(marks.UNFINISHED, marks.TRIAL)
    return len(changed)
