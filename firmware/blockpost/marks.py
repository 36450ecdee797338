"""Files by which one boot, or `blockpost flash`, tells the next boot something."""

MAINTENANCE = "maintenance"  # main.py stops at the prompt, once
UNFINISHED = "unfinished"  # main.py stops at the prompt, every time
TRIAL = "trial"  # newly installed, and has not yet run a scan
RESTARTS = "restarts"  # one byte for each restart since power-up that nobody asked for
CRASH = "crash.txt"  # the last traceback
OUTSIDE = "outside.json"  # what puts the chips on I2C at rest
BATON = "baton"  # for the program that starts after a soft reset
EMULATED = "emulated"
