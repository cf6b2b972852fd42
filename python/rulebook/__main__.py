"""The `rulebook` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command on the process's arguments, and returns its exit code."""
    # Python's own handler would only take note of Ctrl-C, and let the command run on.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return 0 if _native.run_command(["rulebook", *sys.argv[1:]]) else 1


if __name__ == "__main__":
    sys.exit(main())
