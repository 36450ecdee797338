"""Starts Blockpost, unless a mark in flash holds the board at MicroPython's prompt.

The package may be half copied, so none of it is imported before the marks are looked for.
"""

import micropython

micropython.kbd_intr(-1)  # first, since in the middle of `apply` Ctrl-C is still `stop`

import os  # noqa: E402
import sys  # noqa: E402

marks = os.listdir()
if "baton" not in marks:
    micropython.kbd_intr(3)
if "maintenance" in marks:
    os.remove("maintenance")
    print("Blockpost is stopped for maintenance. Press Ctrl-D to start it.")
elif "unfinished" in marks:
    print("Blockpost is not fully installed. Run blockpost flash again.")
else:
    del marks
    sys.modules.pop("rp2", None)  # MicroPython has mounted the flash with it, and it takes memory
    from blockpost.supervisor import run

    run()
