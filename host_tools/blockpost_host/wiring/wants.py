"""Which keys are still to be wired."""

from collections import Counter
from collections.abc import Iterator

from blockpost.layout.generate import GPIO_CABS
from blockpost.layout.statement import kind_module
from blockpost_host.wiring.meanings import meaning
from blockpost_host.wiring.survey import KINDS, Slot, Survey, count_of

_COMPANIONS = {("block", "tree"): "feed", ("block", "connect"): "disconnect"}
_STAND_INS = {("signal", "lamps"): ["lamps", "bicolour", "pixel"]}


class Wants:
    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._uses = Counter((slot.kind, slot.key) for slot in survey.leads)
        # `bridge` suits a driver that floats between pulses, which detector bias needs.
        self._favoured = {"bridge"} | ({"tree"} if len(survey.plan.cabs) > GPIO_CABS else set())

    def _unless_wired(self, kind: str, row: int, choices: list[str]) -> list[str]:
        """Of keys that do one job, the one that the layout's other objects use most."""
        if any(Slot(kind, row, key) in self._survey.leads for key in choices):
            return []
        if "bridge" in choices and Slot(kind, row, "limits") in self._survey.leads:
            return ["polarity"]  # an outside power pack is reversed by a relay
        key = max(choices, key=lambda key: (self._uses[kind, key], key in self._favoured))
        companion = _COMPANIONS.get((kind, key))
        return [key, *(self._unless_wired(kind, row, [companion]) if companion else [])]

    def needs(self, kind: str, row: int) -> list[str]:
        needs = [] if kind == "system" else kind_module(kind).needs(self._survey.plan, row)
        return [key for need in needs for key in self._unless_wired(kind, row, need.split("|"))]

    def extras(self, kind: str, row: int) -> list[str]:
        survey, module = self._survey, kind_module(kind)
        needs = self.needs(kind, row)
        keys = []
        extras = module.extras(survey.plan, *([] if kind == "system" else [row]))
        for key, _, _ in module.PINS:
            if meaning(kind, key).singular:
                continue
            if key in extras and Slot(kind, row, key) not in survey.written:
                keys += self._unless_wired(kind, row, _STAND_INS.get((kind, key), [key]))
        if kind == "cab" and ("limits" in needs or Slot(kind, row, "limits") in survey.leads):
            needs.append("throttle")  # an outside power pack has its own knob
        return [key for key in keys if key not in needs]

    def objects(self) -> Iterator[tuple[str, int]]:
        for kind in KINDS:
            for row in range(count_of(self._survey.plan, kind)):
                yield kind, row

    def _is_given(self, kind: str, key: str, frugal: bool) -> bool:
        if meaning(kind, key).optional:
            return not frugal and self._uses[kind, key] > 0
        return not (frugal and meaning(kind, key).luxury)

    def slots(self, revisit: bool, frugal: bool) -> list[Slot]:
        """An object that is wired and works gets no more, unless `revisit`."""
        slots = []
        for kind, row in self.objects():
            keys = self.needs(kind, row)
            if keys or revisit or (kind, row) not in self._survey.homes:
                extras = self.extras(kind, row)
                keys += [key for key in extras if revisit or self._is_given(kind, key, frugal)]
            slots += [Slot(kind, row, pin[0]) for pin in kind_module(kind).PINS if pin[0] in keys]
        return slots
