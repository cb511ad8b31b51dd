"""Runs a command in a terminal of its own, and exits as it does."""

import os
import pty
import signal
import sys

# A shell may have left these ignored.
signal.signal(signal.SIGTTIN, signal.SIG_DFL)
signal.signal(signal.SIGTTOU, signal.SIG_DFL)
sys.exit(os.waitstatus_to_exitcode(pty.spawn(sys.argv[1:])))
