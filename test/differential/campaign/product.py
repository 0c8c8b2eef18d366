"""Runs a binary that Fencepost built, and reads its answers."""

import dataclasses
import json
import os
import resource
import subprocess
import time

# Each of these allows all that the one before it does.
CHAIN = ["sc", "tso", "pso", "rc11"]
# These allow load buffering, and of the others include only sc.
MACHINES = ["arm", "riscv"]
MODELS = CHAIN + MACHINES

# Processor time after which a run is taken to hang.
HANG_SECONDS = 20


class ProductError(Exception):
    """A run that gave no verdict."""

    def __init__(self, message, status):
        super().__init__(message)
        self.refused = status == 2


@dataclasses.dataclass
class Answer:
    """What one search says of one model."""
    verdict: str
    kind: str
    executions: int
    outcomes: frozenset
    overtaking: object
    message: str
    states: int
    engine: str
    # A limit was met, so a graver failure than this one may have been missed.
    was_cut: bool = False

    def gravity(self):
        """Searches may differ in which failure of safety they meet first."""
        if self.verdict != "violation":
            return self.verdict
        if self.kind in ("deadlock", "livelock", "starvation"):
            return self.kind
        return "unsafe"

    def is_stuck(self):
        return self.kind in ("deadlock", "livelock")

    def __str__(self):
        return self.kind or self.verdict


def search(command, options, report, seconds=None):
    """The answers by model. `report` is a file that may be overwritten. Running
    out of `seconds` only makes answers weaker, so it causes no disagreement."""
    if seconds:
        options += f" --timeout={seconds}"
    start = time.monotonic()
    report.unlink(missing_ok=True)
    run = subprocess.Popen(
        command, env={**os.environ, "FENCEPOST_OPTIONS":
                      f"{options} --self-check --json='{report}'"},
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True,
        errors="replace")
    resource.prlimit(run.pid, resource.RLIMIT_CPU, (HANG_SECONDS,) * 2)
    output = run.communicate()[0]
    if run.returncode not in (0, 1, 3):
        raise ProductError(f"{options}: exit {run.returncode}: {output[-400:]}",
                           run.returncode)
    late = bool(seconds) and time.monotonic() - start >= seconds
    return {each["model"]: Answer(
        each["verdict"], each.get("kind", ""), each["executions"],
        frozenset(each.get("outcomes", [])), each.get("overtaking"),
        each.get("message", ""), each["states"], each["engine"], late)
        for each in json.loads(report.read_text())["results"]}
