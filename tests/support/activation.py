"""Handing a daemon its sockets, as systemd does."""

# The sockets become descriptors 3 and 4, and LISTEN_PID is the process's own.
ACTIVATE = """
import os, sys
for number, descriptor in enumerate([os.dup(int(given)) for given in sys.argv[1:3]], 3):
    os.set_inheritable(os.dup2(descriptor, number), True)
os.execve(sys.argv[3], sys.argv[3:], os.environ | {"LISTEN_FDS": "2", "LISTEN_PID": str(os.getpid())})
"""
