"""Hunts for wrong answers among random programs; see docs/testing.md.

Exits with 1 if any comparison failed.
"""

import argparse
import json
import signal
import sys
import tempfile
from pathlib import Path

from compare import COMPARISONS, disagreement
from families import FAMILIES, seed_range
from product import MODELS
from reduce import reduce
from subject import Bench, is_composed, source_of, suffix_of

BATCH = 50


def model_list(text):
    if not set(text.split(",")) <= set(MODELS):
        raise argparse.ArgumentTypeError(f"the models are {', '.join(MODELS)}")
    return [model for model in MODELS if model in text.split(",")]


def parse_arguments():
    parser = argparse.ArgumentParser(prog="campaign", description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"),
                        help="the build folder (default: build)")
    parser.add_argument("--programs", choices=FAMILIES, default="accesses",
                        help="the family of programs (default: accesses)")
    parser.add_argument("--seeds", type=seed_range, default=range(0),
                        metavar="FIRST[..END]", help="END is not included")
    parser.add_argument("--models", type=model_list, default=MODELS, metavar="LIST",
                        help="search under just these, with commas between")
    parser.add_argument("--only", action="append", choices=COMPARISONS,
                        help="make just these comparisons")
    parser.add_argument("--feature", action="append", default=[],
                        help="give every program this feature of its family")
    parser.add_argument("--keep", type=Path, metavar="FOLDER",
                        help="reduce each disagreement, and save it there")
    parser.add_argument("--stop-after", type=int, metavar="N",
                        help="stop at the Nth disagreement")
    parser.add_argument("--patience", type=float, metavar="SECONDS",
                        help="also search programs that are too big for the "
                        "oracle, for this long each")
    parser.add_argument("--show", action="store_true",
                        help="just print the programs as source")
    parser.add_argument("saved", nargs="*", type=Path, metavar="PROGRAM.json",
                        help="programs that --keep saved")
    arguments = parser.parse_args()
    features = FAMILIES[arguments.programs].features
    if not set(arguments.feature) <= set(features):
        parser.error(f"the features of {arguments.programs} are {', '.join(features)}")
    return arguments


def batches(arguments):
    """Lists of programs, with their names."""
    saved = {}
    for path in arguments.saved:
        program = json.loads(path.read_text())["program"]
        saved.setdefault((is_composed(program), suffix_of(program)), []).append(
            (path.stem, program))
    yield from saved.values()
    make = FAMILIES[arguments.programs].make
    for start in range(0, len(arguments.seeds), BATCH):
        yield [(f"{arguments.programs}-{seed}", make(seed, arguments.feature))
               for seed in arguments.seeds[start:start + BATCH]]


def save(folder, name, program, found):
    folder.mkdir(parents=True, exist_ok=True)
    about = ": ".join(found)
    (folder / f"{name}.json").write_text(
        json.dumps({"about": about, "program": program}) + "\n")
    (folder / f"{name}{suffix_of(program)}").write_text(
        f"// {' '.join(about.split())}\n{source_of([program])}")
    print(f"{name}, reduced: {about}", flush=True)


def count_verdicts(subject):
    """Shows that a campaign met every verdict, and was not vacuous."""
    subject.bench.counts["programs"] += 1
    subject.bench.counts.update({str(answer)
                                 for answers in subject.answers.values()
                                 for answer in answers.values()})


def hunt(arguments, bench, scratch):
    for batch in batches(arguments):
        names = {id(program): name for name, program in batch}
        subjects = bench.subjects(program for _, program in batch)
        bench.counts["too big"] += len(batch) - len(subjects)
        for subject in subjects:
            found = disagreement(subject, arguments.only or COMPARISONS)
            count_verdicts(subject)
            if not found:
                continue
            name = names[id(subject.program)]
            bench.counts["disagreements"] += 1
            print(f"{name}: {': '.join(found)}", flush=True)
            if arguments.keep:
                save(arguments.keep, name,
                     *reduce(scratch, subject.program, found))
            if bench.counts["disagreements"] == arguments.stop_after:
                return
        if sys.stderr.isatty():
            print(f"done up to {batch[-1][0]}", end="\r", file=sys.stderr)


def main():
    arguments = parse_arguments()
    if arguments.show:
        for batch in batches(arguments):
            print(source_of([program for _, program in batch]), end="")
        return 0
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as first, \
            tempfile.TemporaryDirectory() as second:
        bench, scratch = (Bench(arguments.build, folder, arguments.patience, arguments.models)
                          for folder in (first, second))
        bench.counts["disagreements"] = 0
        try:
            hunt(arguments, bench, scratch)
        except KeyboardInterrupt:
            print("interrupted")
    for name, count in sorted(bench.counts.items()):
        print(f"{name}: {count}")
    return int(bench.counts["disagreements"] > 0)


if __name__ == "__main__":
    sys.exit(main())
