"""Names what a JMRI file holds besides track."""

from collections import Counter
from xml.etree.ElementTree import Element

from blockpost_host.jmri.document import Table, field
from blockpost_host.jmri.notes import LEFT_OUT, Notes
from blockpost_host.jmri.panels import TRACK_TAGS
from blockpost_host.jmri.track import Track

_READ = {"LayoutEditor", "blocks", "layoutblocks", "turnouts", "signalmasts", "signalheads"}
_ABOUT_THE_FILE = {"jmriversion", "filehistory"}
# Settings of a row that change how trains run, and the values that mean "not set".
_SETTINGS = (
    ("blocks", "speed", "speed limits of blocks", ("",)),
    ("blocks", "permissive", "permissive working", ("", "no")),
    ("turnouts", "straightSpeed", "speed limits of turnouts", ("",)),
    ("turnouts", "divergingSpeed", "speed limits of turnouts", ("",)),
    ("turnouts", "inverted", "inverted turnouts; check their throw when you wire", ("", "false")),
)


def _note_settings(tables: dict[str, Table], used: dict[str, set[str]], notes: Notes) -> None:
    for tag, key, text, unset in _SETTINGS:
        names = [name for name, row in tables[tag].rows.items() if field(row, key) not in unset]
        notes.add_any(LEFT_OUT, text, [name for name in names if name in used[tag]])
    barred = [n for n, row in tables["blocks"].rows.items() if row.findall("deniedBlocks/*")]
    notes.add_any(LEFT_OUT, "bans on entering these blocks from one side", barred)


def note_leftovers(root: Element, panels: list[Element], track: Track, notes: Notes) -> None:
    signals = {signal.name for signal in track.signals}
    used = {
        "blocks": {piece.block for piece in track.pieces},
        "turnouts": {piece.machine for piece in track.pieces},
        "signalmasts": signals,
        "signalheads": signals,
    }
    tables = {tag: Table(root, tag) for tag in used}
    _note_settings(tables, used, notes)
    for tag, names in used.items():
        unused = [name for name in tables[tag].rows if name not in names]
        kind = tag.replace("signal", "signal ")
        notes.add_any(LEFT_OUT, f"{kind} that are attached to no track", unused)
    if root.findall("blocks/block[@signal]"):  # where old files keep it
        notes.add(LEFT_OUT, "other tables and panels", "simple signal logic")
    for element in root:
        if element.tag not in _READ | _ABOUT_THE_FILE:
            name = field(element, "name")
            notes.add(LEFT_OUT, "other tables and panels", f"{element.tag} {name}".strip())
    drawn = Counter(each.tag for panel in panels for each in panel if each.tag not in TRACK_TAGS)
    del drawn["layoutTrackDrawingOptions"]
    icons = [f"{count} {tag}" for tag, count in drawn.items()]
    notes.add_any(LEFT_OUT, "icons, labels and other things on the panel", icons)
    notes.add(LEFT_OUT, "addresses and wiring; run blockpost wire on the layout")
