"""Holds the programs of other suites against native runs: whatever one does on
this processor, Fencepost must find under tso.

It reads two layouts. A .c or .cpp file holds CASEs, as in test/libraries, and
is built with the flags of its first RUN line. A .test file holds whole programs
that state their verdicts, as in test/search. Exits with 1 on a disagreement.
"""

import argparse
import collections
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from native import can_be_refuted, compile_natively, observe, unexplained
from product import ProductError, search

RUNS = 12

# Programs that rely on something that Fencepost models and a native run lacks,
# or that the docs say is not promised.
EXEMPT = {
    "system.c:repeatable": "it prints the simulated clock",
    "system.c:outputInterleaves": "natively write and an unbuffered puts can garble each other",
    "modern.cpp:waitOnWord": "libstdc++ 12 can lose this wake-up; see docs/supported.md",
}
# Natively an atomic block excludes only other blocks, and a store-conditional
# fails only for another one.
UNFAITHFUL = re.compile(r"fencepost_(atomic_begin|load_linked)")

Unit = collections.namedtuple("Unit", "source flags cases")


def unit_of_cases(path):
    text = path.read_text()
    line = re.search(r"RUN: %fencepost-c\w+ (.*?)%s", text)
    flags = line[1].split() if line else ["-D_GNU_SOURCE"]
    if path.suffix == ".cpp" and not line:
        flags.append("-std=c++20")
    return Unit(path, flags, {f"{path.name}:{name}": [name] for name in
                              re.findall(r"^CASE\((\w+),", text, re.M)})


def units_of_test(path, folder):
    """Only a program that verifies on tso or a weaker model is worth building."""
    parts = re.split(r"^#--- (.*)\n", path.read_text(), flags=re.M)[1:]
    files = dict(zip(parts[::2], parts[1::2]))
    # Its headers must not stand in for those of another test.
    folder = folder / path.stem
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        if name.endswith(".h"):
            (folder / name).write_text(text)
    for name, text in files.items():
        if name.endswith(".c") and not UNFAITHFUL.search(text) and \
                '#include "../' not in text and re.search(
                r"^// [a-z1,]*(tso|pso|rc11)[a-z1,]*: verified", text, re.M):
            source = folder / Path(name).name
            source.write_text(text)
            yield Unit(source, [f"-I{path.parent}/Inputs", "-mcx16", "-D_GNU_SOURCE"],
                       {f"{path.name}:{name}": []})


def disagreements(build, unit, folder, runs, counts):
    checked, plain = folder / "checked", folder / "plain"
    compiler = "fencepost-c++" if unit.source.suffix == ".cpp" else "fencepost-cc"
    subprocess.run([build / "bin" / compiler, "-w", *unit.flags, unit.source, "-lm",
                    "-o", checked], check=True)
    compile_natively(build, unit.source, plain, unit.flags)
    for name, arguments in unit.cases.items():
        if name in EXEMPT:
            continue
        try:
            answer = search([checked, *arguments], "--model=tso --outcomes --diagnose=off",
                            folder / "report.json", seconds=5)["tso"]
        except ProductError as error:
            if not error.refused:
                yield f"{name}: no verdict: {error}"
            continue
        # What Fencepost refuses or finds unsafe is never run natively.
        if can_be_refuted(answer):
            observed = observe([plain, *arguments], runs)
            counts["programs"] += 1
            counts["native runs"] += observed.runs
            counts.update(f"native {end}" for end in observed.ends)
            yield from (f"{name}: {each}" for each in unexplained(observed, answer))


def judge(build, files, runs, counts):
    """Yields a sentence for each disagreement."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path in files:
            units = units_of_test(path, folder) if path.suffix == ".test" \
                else [unit_of_cases(path)]
            for unit in units:
                if unit.cases:
                    yield from disagreements(build, unit, folder, runs, counts)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"),
                        help="the build folder (default: build)")
    parser.add_argument("--runs", type=int, default=RUNS, metavar="N",
                        help=f"native runs of each program (default: {RUNS})")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    arguments = parser.parse_args()
    counts = collections.Counter(disagreements=0)
    for sentence in judge(arguments.build, arguments.files, arguments.runs, counts):
        counts["disagreements"] += 1
        print(sentence, flush=True)
    for name, count in sorted(counts.items()):
        print(f"{name}: {count}")
    return int(counts["disagreements"] > 0)


if __name__ == "__main__":
    sys.exit(main())
