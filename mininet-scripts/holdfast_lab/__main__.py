"""Runs a demo or an experiment: python3 -m holdfast_lab demos|experiments NAME [ARGUMENTS]"""

import importlib
import signal
import sys

from holdfast_lab.commands import LabError


def main() -> int:
    kind, name, *arguments = sys.argv[1:]
    sys.argv = [name, *arguments]
    try:
        return importlib.import_module(f"holdfast_lab.{kind}.{name}").main() or 0
    except LabError as error:
        print(f"{name}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("\nInterrupted.", file=sys.stderr)
        return 128 + signal.SIGINT


if __name__ == "__main__":
    sys.exit(main())
