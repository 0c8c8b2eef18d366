"""Runs the commands in a page's console blocks, and compares what they print.

usage: transcript.py PAGE

A line of "..." stands for any lines, and "..." within a line for any text.
"""

import re
import subprocess
import sys
from pathlib import Path


def pattern(line):
    if line == "...":
        return r"(?:.*\n)*"
    return ".*".join(map(re.escape, line.split("..."))) + r"\n"


def main(page):
    blocks = re.findall(r"^```console\n(.*?)^```", Path(page).read_text(),
                        re.DOTALL | re.MULTILINE)
    for step in re.split(r"^\$ ", "".join(blocks), flags=re.MULTILINE)[1:]:
        command, *expected = step.splitlines()
        output = subprocess.run(command, shell=True, stdout=subprocess.PIPE,
                                stderr=subprocess.STDOUT, text=True).stdout
        if not re.fullmatch("".join(map(pattern, expected)), output):
            sys.exit(f"the page is wrong about `{command}`:\n{output}")
        print("true:", command)


if __name__ == "__main__":
    main(*sys.argv[1:])
