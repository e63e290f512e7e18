"""What only POSIX can do to a daemon: hand it sockets, and hold its workers still."""

import contextlib
import os
import signal

import pytest

from tests.support.daemon import is_alive

# As systemd does: the sockets become descriptors 3 and 4, and LISTEN_PID is the process's own.
ACTIVATE = """
import os, sys
for number, descriptor in enumerate([os.dup(int(given)) for given in sys.argv[1:3]], 3):
    os.set_inheritable(os.dup2(descriptor, number), True)
os.execve(sys.argv[3], sys.argv[3:], os.environ | {"LISTEN_FDS": "2", "LISTEN_PID": str(os.getpid())})
"""


@contextlib.contextmanager
def stopped(pids):
    if not hasattr(signal, "SIGSTOP"):
        pytest.skip("needs SIGSTOP")
    for pid in pids:
        os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        for pid in filter(is_alive, pids):
            os.kill(pid, signal.SIGCONT)
