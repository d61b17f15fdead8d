"""The program: `lfakit ...` or `python -m lfakit ...`."""

import os
import signal
import sys

from . import _core


def main() -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # as for any program in a pipeline
    return _core.run_in_terminal([os.fsencode(word) for word in sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
