"""Compares the oracle's arm and riscv with herd7, on the programs of
dependencies.py that have no loops or calls.

Exits with 1 if they differ.
"""

import argparse
import collections
import itertools
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from assembly import ASSEMBLERS, Inexpressible, litmus_test
from dependencies import RingGenerator
from families import seed_range
from program import assigned, find
from subject import consult_oracle

BEYOND_HERD = ["awaiting", "asserted", "under_mutex", "under_spin_lock", "weak"]


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("herd", type=Path, help="the program herd7, version 7.58")
    parser.add_argument("libdir", type=Path, help="the folder of its .cat files")
    parser.add_argument("--build", type=Path, default=Path("build"),
                        help="the build folder (default: build)")
    parser.add_argument("--seeds", type=seed_range, default=range(100), metavar="FIRST[..END]")
    parser.add_argument("--feature", action="append", default=[],
                        choices=RingGenerator.FEATURES, help="favour this feature")
    parser.add_argument("--patience", type=float, default=5, metavar="SECONDS",
                        help="pass over a test that takes herd7 longer (default: 5)")
    return parser.parse_args()


def run_herd(arguments, test, names):
    """The outcomes, each a set of pairs of a name and a value."""
    with tempfile.NamedTemporaryFile("w", suffix=".litmus") as file:
        file.write(test)
        file.flush()
        run = subprocess.run([arguments.herd, "-set-libdir", arguments.libdir, file.name],
                             capture_output=True, text=True, timeout=arguments.patience)
    states = re.search(r"^States \d+\n(.*?)^(Ok|No)$", run.stdout, re.M | re.S)
    if not states:
        sys.exit(f"herd.py: herd7 did not run this test:\n{test}{run.stdout}{run.stderr}")
    outcomes = set()
    for line in states[1].splitlines():
        values = dict(re.sub(r"^\[(.*)\]=", r"\1=", each.rstrip(";")).split("=")
                      for each in line.split())
        outcomes.add(frozenset((ours, values[theirs]) for ours, theirs in names.items()))
    return outcomes


def compare(arguments, seed, counts):
    generator = RingGenerator(f"herd {seed}", arguments.feature, BEYOND_HERD)
    threads = generator.ring()
    program = generator.assemble([each + [{"op": "print"}] for each in threads])
    finals = {each["reg"]: each["var"] for each in program if each["op"] == "load"}
    kept = {**{reg: reg for each in threads for reg in assigned(each)}, **finals}
    truths = consult_oracle(arguments.build, program, list(ASSEMBLERS))
    counts["too big for the oracle"] += not truths
    for model, truth in truths.items():
        ours = {frozenset((kept[reg], value) for reg, value in re.findall(r"(\w+)=(\d+)", each)
                          if reg in kept) for each in truth.outcomes}
        # On arm, a compare-exchange may do what either instruction allows.
        ways = len(find(program, "cas")) * (model == "arm")
        theirs = set()
        try:
            for uses_cas in itertools.product([False, True], repeat=ways):
                test, names = litmus_test(model, threads, finals.values(), iter(uses_cas))
                theirs |= run_herd(arguments, test, names)
        except (Inexpressible, subprocess.TimeoutExpired) as reason:
            counts[f"{model}, passed over: {type(reason).__name__}"] += 1
            continue
        counts[f"{model}, compared"] += 1
        counts[f"{model}, compared, with load buffering"] += bool(truth.cyclic)
        if ours != theirs:
            counts["disagreements"] += 1
            print(f"seed {seed}, {model}:\n{test}{names}")
            for judge, extra in [("the oracle", ours - theirs), ("herd7", theirs - ours)]:
                for outcome in sorted(map(sorted, extra))[:3]:
                    print(f"only {judge}:", *map("=".join, outcome), flush=True)


def main():
    arguments = parse_arguments()
    counts = collections.Counter(disagreements=0)
    for seed in arguments.seeds:
        compare(arguments, seed, counts)
    for name, count in sorted(counts.items()):
        print(f"{name}: {count}")
    return int(counts["disagreements"] > 0)


if __name__ == "__main__":
    sys.exit(main())
