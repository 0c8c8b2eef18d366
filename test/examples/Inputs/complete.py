"""Fails unless the examples, the index's rows and the tests correspond.

usage: complete.py EXAMPLES TESTS
"""

import sys
from pathlib import Path

from verdicts import read_table

examples, tests = map(Path, sys.argv[1:])
programs = {str(path.relative_to(examples))
            for pattern in ("*.c", "textbook/*.c")
            for path in examples.glob(pattern)}
unmatched = programs ^ set(read_table(examples))
if unmatched:
    sys.exit(f"in only one of the folder and its index: {sorted(unmatched)}")
for name in sorted(programs):
    test = (tests / name).with_suffix(".test")
    if not test.exists() or f" {name}" not in test.read_text():
        sys.exit(f"{name} has no test")
