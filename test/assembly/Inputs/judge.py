"""Compares Fencepost with the processor on random inline assembly statements.

A valid statement must verify with the outputs, flags and memory that it gives
natively at -O0 and -O2. One with a mistake in its constraints must do the same,
or else be refused. Each seed is one statement.
"""
import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from statements import generate

BATCH = 200
VERIFIED, REFUSED = 0, 2


def run(*command, check=False):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True,
                          timeout=300)
    if check and done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stderr}")
    return done


class Batch:
    """Some statements, built natively and for Fencepost."""

    def __init__(self, options, folder, seeds, spoiled):
        self.options = options
        self.seeds = seeds
        self.functions = [generate(seed, spoiled).function(f"case{seed}") for seed in seeds]
        source = folder / "cases.c"
        source.write_text("\n".join([
            '#include "Cases.h"', *self.functions,
            "static void (*const Cases[])(char *) = {", *(f"case{seed}," for seed in seeds), "};",
            "int main(int Count, char **Words) { return runCases(Cases, Words); }\n"]))
        common = ["-w", "-fno-strict-aliasing", "-I", Path(__file__).parent, source, "-o"]
        self.natives = [folder / "O0", folder / "O2"]
        for native in self.natives:
            run(options.clang, "-" + native.name, *common, native, check=True)
        self.checked = folder / "checked"
        run(options.fencepost + "-cc", *common, self.checked, check=True)

    def explore(self, words):
        return run(self.options.fencepost, "run", "--model=tso", "--engine=graph", self.checked,
                   "--", *words)

    def disagreement(self, cases):
        """What is wrong with any of the cases, or nothing."""
        first, second = (run(native, *cases) for native in self.natives)
        if first.returncode or second.returncode or first.stdout != second.stdout:
            return "the native runs crash or differ"
        done = self.explore(f"{case}={checksum}"
                            for case, checksum in zip(cases, first.stdout.split()))
        if done.returncode == VERIFIED:
            return None
        return done.stderr.strip() or "Fencepost's results are not the processor's"

    def judge(self, cases):
        """Prints each wrong case, and returns their number."""
        complaint = cases and self.disagreement(cases)
        if not complaint:
            return 0
        if len(cases) > 1:
            half = len(cases) // 2
            return max(1, self.judge(cases[:half]) + self.judge(cases[half:]))
        print(f"seed {self.seeds[cases[0]]}: {complaint}\n{self.functions[cases[0]]}", flush=True)
        return 1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fencepost", help="the path of the command")
    parser.add_argument("--clang", default="clang-19")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--valid", type=int, default=1000, help="how many valid statements")
    parser.add_argument("--spoiled", type=int, default=200, help="how many with a mistake")
    options = parser.parse_args()

    wrong = refused = 0
    with tempfile.TemporaryDirectory() as folder:
        for spoiled, count in (False, options.valid), (True, options.spoiled):
            seeds = range(options.first, options.first + count)
            for start in range(0, count, BATCH):
                batch = Batch(options, Path(folder), seeds[start:start + BATCH], spoiled)
                cases = [case for case in range(len(batch.seeds))
                         if not spoiled or batch.explore([case]).returncode != REFUSED]
                refused += len(batch.seeds) - len(cases)
                wrong += batch.judge(cases)
    print(f"{options.valid} valid, {options.spoiled} spoiled, {refused} refused, {wrong} wrong")
    return wrong != 0


if __name__ == "__main__":
    sys.exit(main())
