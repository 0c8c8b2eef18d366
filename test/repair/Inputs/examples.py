"""Diagnoses and repairs each example that the index says fails.

usage: examples.py EXAMPLES ends|endless

For each it prints the diagnosis under the strongest model that fails, what fix
changes, and the verdicts of a fresh check of the patched file.
"""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

# Under rc11 these programs' volatile variables race, and the bakery's numbers
# grow without limit.
ENDLESS = ["--model=sc,tso,pso", "--engine=states", "--max-states=100000"]
# A long test is the subject of long-tests.test.
TOO_LONG = "million_rounds.c"


def failing(examples):
    for line in (examples / "README.md").read_text().splitlines():
        if line.startswith("| ["):
            cells = [cell.strip() for cell in line.split("|")[1:-1]]
            if set(cells[2:6]) - {"verified", "inconclusive"}:
                yield cells[0][1:cells[0].index("]")]


def check(name, options):
    run = subprocess.run(["fencepost", "check", "--json=-", *options, name],
                         stdout=subprocess.PIPE, check=False)
    return json.loads(run.stdout)["results"]


def diagnosis(result):
    def access(row):
        step = result["trace"][row]
        variable = re.sub(r"\[\d+\]", "", step.get("variable", ""))
        return f"{step['op']} {variable}".strip()

    found = result["diagnosis"]
    findings = {f"{each['kind']} " + ", ".join(map(access, each["steps"]))
                for each in found["findings"]}
    return "; ".join([f"{result['model']} {result['kind']}", found["cause"],
                      *sorted(findings)])


def repair(name, options):
    run = subprocess.run(["fencepost", "fix", *options, name],
                         capture_output=True, text=True, check=False)
    sys.stderr.write(run.stderr)
    if not run.stdout:
        wrong = "the algorithm itself is wrong" in run.stderr
        return f"exit {run.returncode}" + "; no fence helps" * wrong
    subprocess.run(["patch", "--silent", "--fuzz=0", "-p0"], input=run.stdout,
                   text=True, check=True)
    changes = re.findall(r"^\S+:\d+: (?:add an? |make the )(.*?)(?: after .*)?$",
                         run.stderr, re.MULTILINE)
    verdicts = {result["verdict"] for result in check(name, options)}
    return "; ".join([f"exit {run.returncode}", ", ".join(sorted(changes)),
                      *sorted(verdicts)])


def main(examples, which):
    options = ENDLESS if which == "endless" else []
    print("start")
    for path in failing(Path(examples)):
        if path.startswith("textbook/") != (which == "endless") or path == TOO_LONG:
            continue
        name = Path(path).name
        shutil.copyfile(Path(examples) / path, name)
        first = next(result for result in check(name, options)
                     if result["verdict"] == "violation")
        print(f"{name}: {diagnosis(first)}")
        print(f"  fix: {repair(name, options)}", flush=True)
    print("end")


if __name__ == "__main__":
    main(*sys.argv[1:])
