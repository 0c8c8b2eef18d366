"""Checks the oracle and both searches against a file of litmus tests.

usage: litmus.py BUILD FILE
"""

import re
import sys
import tempfile
from pathlib import Path

from compare import disagreement
from dependencies import nought
from product import CHAIN, MACHINES
from subject import Bench

ORDERS = {None: "relaxed", "acq": "acquire", "rel": "release", "ar": "acq_rel",
          "sc": "seq_cst"}
DEPENDENCIES = ["addr", "data", "ctrl", "pick"]


def depend(statement, how, reg):
    """Statements that do the same, with that dependency on the register."""
    if how == "ctrl":
        never = {"op": "store", "var": "d", "value": 1, "order": "relaxed"}
        return [{"op": "if", "cond": nought(reg), "body": [never]}, statement]
    zero = ["?", nought(reg), 1, 0] if how == "pick" else nought(reg)
    if how == "addr" or statement["op"] == "load":
        return [{**statement, "index": zero}]
    return [{**statement, "value": ["+", zero, statement["value"]]}]


def parse_thread(words):
    """The statements, and the digits that its registers spell in the outcome."""
    statements, seen, reads = [], 0, []
    for before, word in zip([None, *words], words):
        if word in DEPENDENCIES:
            continue
        kind, var, value, order = re.fullmatch(
            r"([WRUCF])(?:(\w)=(\d))?(?:\.(\w+))?", word).groups()
        statement = {"op": "fence", "order": ORDERS[order]}
        reg = f"r{len(statements)}"
        if kind == "W":
            statement.update(op="store", var=var, value=int(value))
        elif kind != "F":
            statement.update(op="load", var=var, reg=reg)
            seen = seen * 10 + int(value)
        if kind == "U":
            statement.update(op="update", kind="add", value=1)
        elif kind == "C":
            # The flag goes into the same register, and is overwritten.
            statement.update(op="cas", expected=0, value=1, ok=reg, weak=False,
                             failure="relaxed")
        statements += depend(statement, before, reads[-1]) if before in DEPENDENCIES \
            else [statement]
        reads += [reg] * ("reg" in statement)
    return statements, seen


def parse(text):
    """The program, and the outcome in question."""
    concurrent, _, last = text.partition("| end")
    main, outcome = [], []
    for number, thread in enumerate(concurrent.split("|"), 10):
        statements, seen = parse_thread(thread.split())
        main = [{"op": "spawn", "thread": statements, "count": 1, "joins": [0],
                 "body": main, "reg": f"r{number}"}]
        outcome.append(f"r{number}={seen}")
    main += parse_thread(last.split())[0]
    outcome += [f"r{index}={word[-1]}" for index, word in enumerate(last.split())]
    return main + [{"op": "print"}], sorted(outcome)


def faults(subject, outcome, strongest, machines):
    allowing = CHAIN[(CHAIN + ["none"]).index(strongest):]
    allowing += MACHINES if machines == "both" else [machines]
    for judge, answers in [("the oracle", subject.truth),
                           ("graph", subject.ask("graph")),
                           ("states", subject.ask("states"))]:
        for model, answer in answers.items():
            allows = outcome in (sorted(each.split()) for each in answer.outcomes)
            if allows != (model in allowing):
                yield f"{judge} {'allows' if allows else 'forbids'} it on {model}"
    yield from disagreement(subject, ["graph_and_axioms", "states_and_axioms"]) \
        or []


def main(build, file):
    rows = [line.split(None, 3) for line in Path(file).read_text().splitlines()
            if line and not line.startswith("#")]
    tests = [parse(text) for *_, text in rows]
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        subjects = Bench(build, folder).subjects(each for each, _ in tests)
        for row, test, subject in zip(rows, tests, subjects, strict=True):
            found = list(faults(subject, test[1], row[1], row[2]))
            print(f"{row[0]}: {'; '.join(found) or 'as expected'}")
            failed |= bool(found)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
