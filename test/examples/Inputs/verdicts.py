"""Prints an example's verdicts, and fails unless the index states the same.

usage: verdicts.py FENCEPOST EXAMPLES NAME [OPTION...]
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

MODELS = ["sc", "tso", "pso", "rc11", "arm", "riscv"]


def read_table(examples):
    """The index's cells, by program and then by column."""
    lines = (Path(examples) / "README.md").read_text().splitlines()
    rows = [[cell.strip() for cell in line.split("|")[1:-1]]
            for line in lines if line.startswith(("| program", "| ["))]
    return {row[0][1:row[0].index("]")]: dict(zip(rows[0][2:], row[2:]))
            for row in rows[1:]}


def measure(fencepost, source, options, folder):
    binary, report = folder / "example", folder / "report.json"
    subprocess.run([fencepost + "-cc", "-Wall", "-Werror", source, "-o", binary],
                   check=True)

    def results(*more):
        run = subprocess.run([fencepost, "run", f"--json={report}",
                              "--diagnose=off", *options, *more, binary],
                             stdout=sys.stderr)
        if run.returncode not in (0, 1, 3):
            sys.exit(f"fencepost exited with {run.returncode}")
        return json.loads(report.read_text())["results"]

    def verdict(result):
        return result.get("kind", result["verdict"])

    cells = {"starvation": "", "overtaking": ""}
    for model in MODELS:
        endless = source.parent.name == "textbook"
        more = ["--volatile=relaxed"]
        cells[model] = verdict(results(
            f"--model={model}", *more * (endless and model in MODELS[3:]))[0])
    if endless and cells["sc"] in ("verified", "inconclusive"):
        cells["starvation"] = verdict(results("--model=sc", "--starvation")[0])
    if endless and cells["sc"] == "verified":
        cells["overtaking"] = str(
            results("--model=sc", "--overtaking")[0]["overtaking"])
    return cells


def main(fencepost, examples, name, *options):
    with tempfile.TemporaryDirectory() as folder:
        cells = measure(fencepost, Path(examples) / name, options, Path(folder))
    stated = read_table(examples)[name]
    print(*(f"{column}={cells[column]}" for column in stated if cells[column]))
    if cells != stated:
        sys.exit(f"examples/README.md says {stated}")


if __name__ == "__main__":
    main(*sys.argv[1:])
