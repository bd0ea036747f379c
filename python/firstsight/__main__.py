"""`python -m firstsight` is the `firstsight` command."""

import os
import signal
import subprocess
import sys

from ._command import binary

if __name__ == "__main__":
    command = [binary(), *sys.argv[1:]]
    if os.name == "posix":
        os.execv(command[0], command)
    # The console sends Ctrl-C to the command too, which then writes what it has.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))
