"""Ctrl-C as a keyboard gives it: to a process and to all that share its terminal."""

import os
import signal
import subprocess
import sys

_PRESS = """
import ctypes, sys
kernel = ctypes.windll.kernel32
kernel.FreeConsole()
assert kernel.AttachConsole(int(sys.argv[1]))
kernel.SetConsoleCtrlHandler(None, True)
assert kernel.GenerateConsoleCtrlEvent(0, 0)
"""

# Options of Popen for a process that is to get it.
OWN_TERMINAL = (
    {"creationflags": subprocess.CREATE_NO_WINDOW} if sys.platform == "win32" else {"start_new_session": True}
)


def press_ctrl_c(process):
    if sys.platform == "win32":
        subprocess.run([sys.executable, "-c", _PRESS, str(process.pid)], capture_output=True, check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)
