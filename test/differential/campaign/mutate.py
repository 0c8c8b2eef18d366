"""Shows that the campaign can fail: breaks one rule at a time in a copy of the
runtime, and reports how soon the campaign notices.

Exits with 1 if a mutant survives.
"""

import argparse
import filecmp
import re
import shutil
import subprocess
import sys
from pathlib import Path

from compare import disagreement
from generate import generate
from subject import Bench

BATCH = 50
ROOT = Path(__file__).resolve().parents[3]
TARGETS = ["fencepost_rt", "FencepostPass", "fencepost-cc", "fencepost-oracle"]

# What is broken, the comparison that should notice, the file under runtime/,
# its text and the replacement. White space in the text matches any other.
MUTATIONS = [
    ("graph: two loads may go back in coherence order", "graph_and_axioms",
     "graph/Graph.cpp", "if (holds(Seen, (*this)[R]))", "if (R == Id)"),
    ("graph: tso lets stores pass each other", "graph_and_axioms",
     "graph/Hardware.cpp", "Rules == Model::TSO || releases(Ordering)",
     "releases(Ordering)"),
    ("graph: only a store makes a read worth postponing", "graph_and_axioms",
     "graph/Alternatives.cpp", "(Writes || CouldWriteBefore(Id))",
     "(Writes && CouldWriteBefore(Id))"),
    ("graph: a round that changes a local is a wait", "graph_and_axioms",
     "program/Loops.cpp", "if (Same && Loop->Progress",
     "if ((Same || !Local) && Loop->Progress"),
    ("graph: threads with different arguments are twins", "symmetry",
     "graph/Symmetry.cpp", "Old.Origin.B != New.Origin.B ||", ""),
    ("graph: an access of two parts can be torn", "engines",
     "graph/Hardware.cpp", "if (E.Split) [[unlikely]]", "if (!E.Index)"),
    ("graph: a wide update overtakes no read", "engines", "graph/Split.cpp",
     "next(L).Kind != OpKind::Load", "next(L).Kind == OpKind::Store"),
    ("states: a release store passes earlier stores", "engines",
     "states/Buffer.cpp", "S.Release || M == Model::TSO", "M == Model::TSO"),
    ("states: a release fence does nothing", "engines", "states/Buffer.cpp",
     "MustWait |= Earlier.FenceAfter;", ""),
    ("states: an update does not drain the buffer", "engines",
     "states/Moves.cpp", "return !(Op.Flags & Operation::Unfenced);",
     "return false;"),
    ("states: a load commutes with everything", "partial_order",
     "states/Moves.cpp", "L.Next.Kind == OpKind::Finish ||",
     "L.Next.Kind == OpKind::Load || L.Next.Kind == OpKind::Finish ||"),
    ("rc11: an update ends a release sequence", "graph_and_axioms",
     "graph/Graph.cpp", "message(E.Reads ? E.Source : EventId::None)",
     "message(EventId::None)"),
    ("rc11: a release fence does nothing", "graph_and_axioms",
     "graph/Graph.cpp", ": E.Published;", ": EventId::None;"),
    ("rc11: a relaxed load acquires", "graph_and_axioms", "graph/Graph.cpp",
     "Rules != Model::RC11 || acquires(E.Ordering)", "true"),
    ("rc11: seq_cst is as strong as under sc", "graph_and_axioms",
     "graph/Alternatives.cpp", "!Psc.hasCycle(G)", "false"),
    ("rc11: seq_cst fences are not ordered", "graph_and_axioms",
     "graph/Alternatives.cpp", "&& !G.scFences()", ""),
]


def mutated(source, text, replacement):
    pattern = r"\s+".join(map(re.escape, text.split()))
    result, count = re.subn(pattern, replacement, source)
    if count != 1:
        sys.exit(f"mutate.py: `{text}` occurs {count} times; update the table")
    return result


def copy_if_changed(source, target):
    """Spares a second run from building everything again."""
    if not Path(target).exists() or not filecmp.cmp(source, target, False):
        shutil.copy(source, target)


class Hunt:
    """The campaign's first programs, compiled once for all the mutants."""

    def __init__(self, build):
        self.build = build
        self.batches = []
        self.library = build / "lib/fencepost/libfencepost_rt.so"
        self.sound, self.broken = build / "sound.so", build / "broken.so"
        self.rebuild(self.sound)

    def rebuild(self, result):
        self.library.unlink(missing_ok=True)
        subprocess.run(["ninja", "-j1", "-C", self.build, *TARGETS], check=True,
                       stdout=sys.stderr)
        shutil.copy(self.library, result)

    def batch(self, number):
        if number == len(self.batches):
            folder = self.build / f"batch{number}"
            folder.mkdir(exist_ok=True)
            seeds = range(number * BATCH, (number + 1) * BATCH)
            programs = list(map(generate, seeds))
            self.batches.append([
                (seeds[programs.index(each.program)], each)
                for each in Bench(self.build, folder).subjects(programs)])
        return self.batches[number]

    def blames_mutant(self, subject, comparison):
        """What the comparison finds, unless it finds fault with both."""
        subject.answers.clear()
        found = disagreement(subject, [comparison])
        if not found:
            return None
        shutil.copy(self.sound, self.library)
        subject.answers.clear()
        anyway = disagreement(subject, [comparison])
        shutil.copy(self.broken, self.library)
        return None if anyway else found[1]

    def first_catch(self, comparison, seeds):
        self.rebuild(self.broken)
        for number in range(seeds // BATCH):
            for seed, subject in self.batch(number):
                if found := self.blames_mutant(subject, comparison):
                    return f"caught at seed {seed}: {found[:100]}"
        return None


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scratch", type=Path, help="a folder for the copy")
    parser.add_argument("-D", action="append", default=[], dest="definitions",
                        metavar="NAME=VALUE", help="passed on to CMake")
    parser.add_argument("--seeds", type=int, default=2000, metavar="N",
                        help="give up after the first N (default: 2000)")
    parser.add_argument("--match", default="", metavar="TEXT",
                        help="only the mutants whose names contain this")
    arguments = parser.parse_args()
    copy, build = arguments.scratch, arguments.scratch / "build"
    stamp = copy / "made-by-mutate"
    if copy.exists() and not stamp.exists():
        parser.error(f"{copy} exists, and is not from an earlier run")
    for _, _, file, text, replacement in MUTATIONS:
        mutated((ROOT / "runtime" / file).read_text(), text, replacement)
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".git", "build*"),
                    copy_function=copy_if_changed, dirs_exist_ok=True)
    stamp.touch()
    subprocess.run(["cmake", "-S", copy, "-B", build, "-G", "Ninja",
                    *("-D" + each for each in arguments.definitions)],
                   check=True, stdout=sys.stderr)

    hunt, failed = Hunt(build), False
    for name, comparison, file, text, replacement in MUTATIONS:
        if arguments.match not in name:
            continue
        path = copy / "runtime" / file
        original = path.read_text()
        path.write_text(mutated(original, text, replacement))
        outcome = hunt.first_catch(comparison, arguments.seeds)
        path.write_text(original)
        failed |= not outcome
        print(f"{name}: {outcome or 'SURVIVED'}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
