"""Puts in the fences that reports advise until the program verifies.

Usage: follow_advice.py FENCEPOST SOURCE COPY [OPTION...]

Prints each piece of advice. Fences go on the lines that they belong to, so no
line number changes, and advice that did not help would be given again.
"""

import json
import re
import subprocess
import sys
from pathlib import Path


def with_fence(lines, advice):
    advice = re.sub(r", or make both accesses seq_cst", "", advice)
    advice = re.sub(r"Give .*, or put (.* line \d+\.)", r"Put \1", advice)
    advice = re.sub(r"after line \d+, on the way to", "before", advice)
    order, side, number = re.fullmatch(
        r"Put an? (\w+) fence (?:between them, just )?(before|after) line (\d+)\.",
        re.sub(r"Give .* at (line \d+) .*, or put (.*) it\.", r"Put \2 \1.", advice),
    ).groups()
    fence = f"__atomic_thread_fence(__ATOMIC_{order.upper()});"
    line = lines[int(number) - 1]
    lines[int(number) - 1] = fence + line if side == "before" else line + fence


def main(fencepost, source, copy, *options):
    lines = Path(source).read_text().split("\n")
    followed = set()
    while True:
        Path(copy).write_text("\n".join(lines))
        run = subprocess.run([fencepost, "check", "--self-check", "--json=-", copy, *options],
                             capture_output=True, text=True)
        if run.returncode == 0:
            print("verified")
            return
        assert run.returncode == 1, run.stderr
        findings = json.loads(run.stdout)["results"][0]["diagnosis"]["findings"]
        advised = {finding["advice"] for finding in findings}
        assert advised - followed, run.stderr
        for advice in sorted(advised - followed):
            print(advice)
            with_fence(lines, advice)
        followed |= advised


main(*sys.argv[1:])
