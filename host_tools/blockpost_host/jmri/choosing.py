"""Chooses among a file's panels, which may show different track or the same track again."""

from pathlib import Path
from xml.etree.ElementTree import Element

from blockpost_host.errors import BadUsage, Failure
from blockpost_host.jmri.document import Table, field
from blockpost_host.jmri.notes import ASSUMED, LEFT_OUT, Notes, one_line
from blockpost_host.jmri.panels import TRACK_TAGS

_MOST_PANELS = 200


def _shown(panel: Element, turnouts: Table) -> set[tuple[str, str]]:
    track = [element for element in panel if element.tag in TRACK_TAGS]
    named = {("block", field(element, "blockname")) for element in track}
    named |= {("turnout", turnouts.name(field(element, "turnoutname"))) for element in track}
    return {each for each in named if each[1]}


def _without_repeats(panels: list[Element], turnouts: Table, notes: Notes) -> list[Element]:
    shown = {panel: _shown(panel, turnouts) for panel in panels}
    linked: set[str] = set()
    for panel in panels:
        others = {field(end, "linkedpanel") for end in panel.iterfind("positionablepoint")} - {""}
        linked |= others | {field(panel, "name")} if others else set()
    kept: list[Element] = []
    for panel in sorted(panels, key=lambda panel: (len(shown[panel]), len(panel)), reverse=True):
        name = field(panel, "name")
        if shown[panel] and name not in linked and any(shown[panel] <= shown[k] for k in kept):
            text = "panels whose blocks and turnouts are all on another; --panel takes one anyway"
            notes.add(LEFT_OUT, text, name)
        else:
            kept.append(panel)
    return [panel for panel in panels if panel in kept]


def choose_panels(root: Element, path: Path, wanted: list[str], notes: Notes) -> list[Element]:
    panels = root.findall("LayoutEditor")
    if not panels and root.tag != "layout-config":
        raise Failure(f"{path}: this is not a JMRI panel file; store one from PanelPro's File menu")
    if not panels:
        raise Failure(
            f"{path}: this file has no Layout Editor panel. "
            "JMRI's other editors hold pictures, and not how the track is connected"
        )
    if len(panels) > _MOST_PANELS:
        raise Failure(f"{path}: the file has more than the limit of {_MOST_PANELS} panels")
    names = [field(panel, "name") for panel in panels]
    for name in wanted:
        if name not in names:
            raise BadUsage(one_line(f"{path}: no panel {name}; it has {', '.join(names)}"))
    if wanted:
        notes.add_any(LEFT_OUT, "panels not chosen", [n for n in names if n not in wanted])
        return [panel for panel in panels if field(panel, "name") in wanted]
    panels = _without_repeats(panels, Table(root, "turnouts"), notes)
    if panels[1:]:
        text = "each panel shows different track; if not, choose with --panel"
        notes.add(ASSUMED, text, *(field(panel, "name") for panel in panels))
    return panels
