"""Help on the lines that only the emulator takes."""

_TOPICS = {
    "manual": ("manual CAB", "take a cab from its simulated engineer", "manual 1"),
    "auto": ("auto CAB", "give it back", "auto 1"),
    "input": ("input KIND NAME key=value", "work a control", "input cab 1 throttle=30"),
    "place": ("place TRAIN BLOCK east|west", "put a train down", "place GOODS A east length=300"),
    "lift": ("lift TRAIN", "take it off", "lift GOODS"),
    "draw": ("draw TRAIN BLOCK", "roll a train out of a block by hand", "draw GOODS B"),
    "cut": ("cut TRAIN CARS", "part an engine from its cars, and name them", "cut GOODS VANS"),
    "occupy": ("occupy BLOCK...", "turn detectors on by hand", "occupy A C"),
    "vacate": ("vacate BLOCK...", "turn them off again", "vacate C"),
    "jam": ("jam TURNOUT", "obstruct a turnout", "jam T1"),
    "unjam": ("unjam TURNOUT", "free it", "unjam T1"),
    "fault": ("fault KIND [NAME]", "break something; alone, list the kinds", "fault dead B for=20"),
    "mend": ("mend KIND [NAME], mend all", "end a fault", "mend dead B"),
    "reboot": ("reboot", "cut and restore the power", "reboot"),
    "speed": ("speed TIMES", "change the speed of time, from 0.1 to 100", "speed 4"),
    "wait": ("wait SECONDS", "skip ahead", "wait 60"),
    "until": ("until KIND NAME key=value", "skip ahead until it is so", "until cab 1 front=C"),
    "expect": ("expect KIND NAME key=value", "check that it is so", "expect cab 1 aspect=green"),
    "scenario": ("scenario", "print all that has happened", "scenario"),
    "export": ("export FILE", "write a new .layout or .scenario file", "export mine.layout"),
    "quit": ("quit", "end the run; here, so does Ctrl-C", "quit"),
}
WORDS = tuple(_TOPICS)


def _summary(word: str) -> str:
    usage, meaning, _ = _TOPICS[word]
    return f"{usage:32}{meaning}"


def overview() -> list[str]:
    return ["In the emulator only:", *map(_summary, WORDS)]


def topic(word: str) -> list[str]:
    return [_summary(word), "  Example: " + _TOPICS[word][2]]
