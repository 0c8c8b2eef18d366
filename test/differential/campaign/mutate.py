"""Shows that the judges can fail: breaks one rule at a time in a copy of the
project, and reports how soon a judge notices.

Exits with 1 if a mutant survives.
"""

import argparse
import collections
import filecmp
import re
import shutil
import subprocess
import sys
from pathlib import Path

import suites
from compare import disagreement
from families import FAMILIES
from mutations import MUTATIONS
from subject import NATIVE, Bench

BATCH = 50
ROOT = Path(__file__).resolve().parents[3]
PROBES = ROOT / "test/differential/Inputs/probes.c"
TARGETS = ["fencepost_rt", "FencepostPass", "fencepost", "fencepost-cc", "fencepost-c++",
           "fencepost-oracle", "fencepost-native"]


def mutated(source, mutation):
    pattern = r"\s+".join(map(re.escape, mutation.text.split()))
    result, count = re.subn(pattern, lambda _: mutation.replacement, source)
    if count != 1:
        sys.exit(f"mutate.py: `{mutation.text}` occurs {count} times in "
                 f"{mutation.file}; update mutations.py")
    return result


def copy_if_changed(source, target):
    """Spares a second run from building everything again."""
    if not Path(target).exists() or not filecmp.cmp(source, target, False):
        shutil.copy(source, target)


def probe(build):
    return suites.judge(build, [PROBES], suites.RUNS, collections.Counter())


class Hunt:
    """The campaign's first programs. They find the runtime when they start, so
    they are compiled once for all the mutants of the runtime."""

    def __init__(self, build):
        self.build = build
        self.batches = {}
        self.rebuild()
        # A catch counts only if this copy, made before any mutation, passes.
        self.sound = Bench(build / "sound", build / "sound")
        for folder in ("bin", "lib/fencepost"):
            shutil.copytree(build / folder, self.sound.build / folder, dirs_exist_ok=True)
        if not (self.sound.build / "test").exists():
            (self.sound.build / "test").symlink_to("../test")

    def rebuild(self):
        subprocess.run(["ninja", "-j1", "-C", self.build, *TARGETS], check=True,
                       stdout=sys.stderr)

    def forget_binaries(self):
        for subjects in self.batches.values():
            for _, subject in subjects:
                binaries = subject.batch.binaries
                subject.batch.binaries = {NATIVE: binaries[NATIVE]} \
                    if NATIVE in binaries else {}

    def batch(self, mutation, number):
        name = "-".join([mutation.family, mutation.feature, *mutation.models, str(number)])
        if name not in self.batches:
            folder = self.build / name
            features = [mutation.feature] if mutation.feature else []
            folder.mkdir(exist_ok=True)
            seeds = range(number * BATCH, (number + 1) * BATCH)
            programs = [FAMILIES[mutation.family].make(seed, features) for seed in seeds]
            self.batches[name] = [
                (seeds[programs.index(each.program)], each)
                for each in Bench(self.build, folder, models=mutation.models).subjects(programs)]
        return self.batches[name]

    def first_catch(self, mutation, seeds):
        if mutation.judge == "probes":
            caught = list(probe(self.build))
            anyway = {each.split(": ")[0] for each in probe(self.sound.build)}
            return next((f"caught by {each[:100]}" for each in caught
                         if each.split(": ")[0] not in anyway), None)
        self.sound.models = mutation.models
        for number in range(seeds // BATCH):
            for seed, subject in self.batch(mutation, number):
                subject.answers.clear()
                found = disagreement(subject, [mutation.judge])
                if found and not disagreement(*self.sound.subjects([subject.program]),
                                              [mutation.judge]):
                    return (f"caught by {mutation.judge} at {mutation.family} seed "
                            f"{seed}: {found[1][:100]}")
        return None

    def try_mutant(self, mutation, path, seeds):
        original = path.read_text()
        changes_binaries = mutation.file.startswith(("lib/", "runtime/include/"))
        try:
            path.write_text(mutated(original, mutation))
            self.rebuild()
            if changes_binaries:
                self.forget_binaries()
            return self.first_catch(mutation, seeds)
        finally:
            path.write_text(original)
            if changes_binaries:
                self.forget_binaries()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scratch", type=Path, help="a folder for the copy")
    parser.add_argument("-D", action="append", default=[], dest="definitions",
                        metavar="NAME=VALUE", help="passed on to CMake")
    parser.add_argument("--seeds", type=int, default=2000, metavar="N",
                        help="give up after the first N (default: 2000)")
    parser.add_argument("--match", default="", metavar="REGEX",
                        help="only the mutants whose names match this")
    arguments = parser.parse_args()
    copy, build = arguments.scratch, arguments.scratch.resolve() / "build"
    stamp = copy / "made-by-mutate"
    if copy.exists() and not stamp.exists():
        parser.error(f"{copy} exists, and is not from an earlier run")
    for mutation in MUTATIONS:
        mutated((ROOT / mutation.file).read_text(), mutation)
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "build*"),
                    copy_function=copy_if_changed, dirs_exist_ok=True)
    stamp.touch()
    subprocess.run(["cmake", "-S", copy, "-B", build, "-G", "Ninja",
                    *("-D" + each for each in arguments.definitions)],
                   check=True, stdout=sys.stderr)

    hunt, failed = Hunt(build), False
    for mutation in MUTATIONS:
        if re.search(arguments.match, mutation.name):
            outcome = hunt.try_mutant(mutation, copy / mutation.file, arguments.seeds)
            failed |= not outcome
            print(f"{mutation.name}: {outcome or 'SURVIVED'}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
