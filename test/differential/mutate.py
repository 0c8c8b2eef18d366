#!/usr/bin/env python3
"""Shows that the campaign can fail: breaks one rule at a time in a copy of the
runtime, and reports how soon the campaign notices.

Exits with 1 if a mutant survives, or if the unchanged copy is blamed too.
"""

import argparse
import filecmp
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGETS = ["fencepost_rt", "FencepostPass", "fencepost-cc", "fencepost-oracle"]

# What is broken, the comparison that should notice, the file under runtime/,
# its text and the replacement. White space in the text matches any other.
MUTATIONS = [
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
    ("graph: two loads may go back in coherence order", "graph_and_axioms",
     "graph/Graph.cpp", "if (holds(Seen, (*this)[R]))", "if (R == Id)"),
    ("graph: tso lets stores pass each other", "graph_and_axioms",
     "graph/Hardware.cpp", "Rules == Model::TSO || releases(Ordering)",
     "releases(Ordering)"),
    ("graph: only a store makes a read worth postponing", "graph_and_axioms",
     "graph/Alternatives.cpp", "(IsStore || CouldWriteBefore(Id))",
     "(IsStore && CouldWriteBefore(Id))"),
    ("graph: a round that changes a local is a wait", "graph_and_axioms",
     "program/Loops.cpp", "if (Same && Loop->Progress", "if (Loop->Progress"),
    ("graph: twins stay tied after reading different writes", "symmetry",
     "graph/Symmetry.cpp", "E.Source != G[Led].Source ||", ""),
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


def first_disagreement(build, comparison, seeds):
    """The campaign's first complaint, with its seed, or None."""
    subprocess.run(["ninja", "-j1", "-C", build, *TARGETS], check=True,
                   stdout=sys.stderr)
    run = subprocess.run(
        [sys.executable, ROOT / "test/differential/campaign", "--build", build,
         "--only", comparison, "--seeds", seeds, "--stop-after=1"],
        stdout=subprocess.PIPE, text=True)
    if "disagreements:" not in run.stdout:
        sys.exit("mutate.py: the campaign itself failed")
    return re.match(r"seed-(\d+): (.*)", run.stdout)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scratch", type=Path, help="a folder for the copy")
    parser.add_argument("-D", action="append", default=[], dest="definitions",
                        metavar="NAME=VALUE", help="passed on to CMake")
    parser.add_argument("--seeds", default="0..3000", metavar="FIRST..END")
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

    failed = False
    for name, comparison, file, text, replacement in MUTATIONS:
        path = copy / "runtime" / file
        original = path.read_text()
        path.write_text(mutated(original, text, replacement))
        found = first_disagreement(build, comparison, arguments.seeds)
        path.write_text(original)
        if not found:
            outcome = "SURVIVED"
        elif first_disagreement(build, comparison, found[1]):
            outcome = f"UNCLEAR: seed {found[1]} fails without it too"
        else:
            outcome = f"caught at seed {found[1]} by {found[2][:100]}"
        failed |= not outcome.startswith("caught")
        print(f"{name}: {outcome}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
