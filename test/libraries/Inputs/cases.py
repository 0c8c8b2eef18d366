"""Runs each CASE of a source file in both searches, and checks its answer.

usage: cases.py SOURCE BINARY [NAME...]

An emulator is slow to start. If FENCEPOST_TEST_EMULATES names the fencepost
command, that runs the binary, and the cases take the searches in turns.
"""
import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

SEARCHES = [("graph", "rc11"), ("graph", "tso"), ("states", "tso")]
LAUNCHER = os.environ.get("FENCEPOST_TEST_EMULATES")
EXIT_CODES = {"verified": 0, "prints": 0, "refused": 2, "inconclusive": 3}
CASE = re.compile(r'^CASE\((\w+),\s*((?:"(?:[^"\\]|\\.)*"\s*)+)\)', re.M)


def complaint(binary, name, answer, engine, model, report):
    kind, _, detail = answer.partition(": ")
    options = f"--self-check --timeout=60 --engine={engine} --model={model}"
    options += f" --json={report}"
    if kind == "prints":
        options += " --outcomes"
    run = subprocess.run(
        [LAUNCHER, "run", binary, "--", name] if LAUNCHER else [binary, name],
        env={**os.environ, "FENCEPOST_OPTIONS": options},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        check=False,
    )
    if run.returncode == 3 and "state search cannot decide" in run.stdout:
        return None
    if run.returncode != EXIT_CODES.get(kind, 1):
        return f"exit {run.returncode}\n{run.stdout}"
    if kind == "prints":
        outcomes = json.loads(report.read_text())["results"][0]["outcomes"]
        right = sorted(outcomes) == sorted(detail.split("|"))
        return None if right else f"outcomes {outcomes}"
    if run.returncode == 1:
        found = json.loads(report.read_text())["results"][0]["kind"]
        if found != kind:
            return f"{found}\n{run.stdout}"
    if detail not in " ".join(run.stdout.split()):
        return f"another message\n{run.stdout}"
    return None


def searches(answer):
    """Only rc11 has data races; `@name ` keeps to one model or search."""
    only, answer = re.fullmatch(r"(?:@(\w+) )?(.*)", answer, re.S).groups()
    general = only is None and not answer.startswith("refused")
    if answer.startswith("data-race"):
        only = "rc11"
    return [(answer, engine, model)
            for engine, model in SEARCHES + [("states", "rc11")] * general
            if only in (None, model, engine)]


def main():
    source, binary, *names = sys.argv[1:]
    cases = CASE.findall(Path(source).read_text())
    cases = [case for case in cases if not names or case[0] in names]
    if not cases:
        return "no cases"
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.json"
        for turn, (name, literals) in enumerate(cases):
            pieces = re.findall(r'"(?:[^"\\]|\\.)*"', literals)
            runs = searches("".join(map(json.loads, pieces)))
            for answer, engine, model in [runs[turn % len(runs)]] if LAUNCHER else runs:
                problem = complaint(binary, name, answer, engine, model, report)
                if problem:
                    failures += 1
                    print(f"FAILED {name} ({engine}, {model}): "
                          f"expected {answer!r}, got {problem}")
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
