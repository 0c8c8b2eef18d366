"""Prints what the native harness makes of each CASE in a file.

usage: endings.py BUILD FILE
"""

import sys
import tempfile
from pathlib import Path

from native import compile_natively, observe
from suites import unit_of_cases


def main(build, file):
    unit = unit_of_cases(Path(file))
    with tempfile.TemporaryDirectory() as folder:
        binary = Path(folder) / "plain"
        compile_natively(Path(build), unit.source, binary, unit.flags)
        for arguments in unit.cases.values():
            observed = observe([binary, *arguments], 2)
            print(f"{arguments[0]}:", *sorted(observed.ends | observed.outcomes))


if __name__ == "__main__":
    main(*sys.argv[1:])
