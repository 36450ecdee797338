"""`blockpost run` with a script on its standard input."""

import subprocess

from live.test_run import RUN
from parts.test_machines import SOLENOID

WRECK = """jam T1
throw T1 reverse
wait 2
place X SIDING west
take 1 SIDING west
input cab 1 throttle=40
wait 90
"""


def test_a_violation_just_before_the_end_is_printed(tmp_path):
    layout = tmp_path / "fork.layout"
    layout.write_text(SOLENOID)
    command = [*RUN, str(layout), "--trains", "0"]
    done = subprocess.run(command, input=WRECK, capture_output=True, text=True, timeout=120)
    assert "* violation: " in done.stdout
