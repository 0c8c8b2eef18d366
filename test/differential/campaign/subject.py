"""Builds programs, and asks the product and the oracle about them."""

import collections
import dataclasses
import json
import os
import resource
import subprocess
from pathlib import Path

from lower import FAILURES, PLACES, lower, register_name
from program import disturbances, find, mixes_sizes, window
from render import render

HARDWARE = ["sc", "tso", "pso"]
MODELS = HARDWARE + ["rc11"]

# The oracle gives up past this many graphs, and the program is passed over.
GRAPH_BUDGET = 15000
# For programs that may have no end. None depends on the machine's speed.
MOST_STATES = 30000
STATE_LIMITS = f"--max-states={MOST_STATES} --buffer-bound=4"
GRAPH_LIMITS = "--loop-bound=3"
# Processor time after which a run is taken to hang.
HANG_SECONDS = 20


class ProductError(Exception):
    """A run that gave no verdict."""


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

    def gravity(self):
        """Searches may differ in which failure of safety they meet first."""
        if self.verdict != "violation":
            return self.verdict
        if self.kind in ("deadlock", "livelock", "starvation"):
            return self.kind
        return "unsafe"

    def __str__(self):
        return self.kind or self.verdict


@dataclasses.dataclass
class Truth:
    """What the oracle says of one model."""
    unsafe: set
    deadlock: bool
    executions: int
    outcomes: frozenset


def race_kinds(place):
    if place >= len(PLACES):
        return {"data-race", "memory-error"}
    return {"mutual-exclusion" if PLACES[place] == "section" else "data-race"}


def read_truth(found):
    unsafe = {FAILURES[number] for number in found["assertions"]}
    outcomes = frozenset(
        " ".join(sorted(f"{register_name(reg)}={value}" for reg, value in each))
        for each in found["outcomes"])
    return Truth(unsafe.union(*map(race_kinds, found["races"])),
                 bool(found["deadlock"]), found["executions"], outcomes)


class Bench:
    """A build of Fencepost, a folder to work in, and a tally of the work.
    With `patience`, programs too big for the oracle get that many seconds."""

    def __init__(self, build, folder, patience=None):
        self.patience = patience
        self.build = Path(build)
        self.folder = Path(folder)
        self.counts = collections.Counter()

    def subjects(self, programs):
        """Those programs that are small enough, to be compiled together."""
        batch, subjects = Batch(self), []
        for program in programs:
            subject = Subject(batch, program)
            if subject.endless or subject.consult_oracle() or self.patience:
                batch.programs.append(program)
                subjects.append(subject)
        return subjects


class Batch:
    """Programs that share a binary. It is built when first asked for."""

    def __init__(self, bench):
        self.bench = bench
        self.programs = []
        self.binaries = {}

    def binary(self, level):
        if level not in self.binaries:
            source = self.bench.folder / "batch.c"
            binary = self.bench.folder / f"batch{level}"
            source.write_text(render(self.programs))
            subprocess.run([self.bench.build / "bin/fencepost-cc", "-w", level,
                            source, "-o", binary], check=True)
            self.binaries[level] = binary
        return self.binaries[level]


class Subject:
    """One program of a batch. Each question about it is asked only once."""

    def __init__(self, batch, program):
        self.batch = batch
        self.bench = batch.bench
        self.index = len(batch.programs)
        self.program = program
        self.answers = {}
        self.truth = {}
        self.endless = self.has("forever")
        self.mixed_sizes = mixes_sizes(program)
        loops = find(program, "loop") + list(map(window, find(program, "monitor")))
        # Whether a search may be cut short: mostly, because some loop can go
        # round for ever without being a mere wait.
        self.restless = self.endless or any(
            disturbances(program, loop) or self.writes_and_reads(loop) or
            find(loop["body"], "choose")
            for loop in loops if "tries" not in loop)

    def has(self, *ops):
        return bool(find(self.program, *ops))

    @staticmethod
    def writes_and_reads(loop):
        return any(each["var"] != "lock"
                   for each in find(loop["body"], "update"))

    def consult_oracle(self):
        """False if the program is too big."""
        reply = subprocess.run(
            [self.bench.build / "test/fencepost-oracle"], check=True, text=True,
            input=f"{GRAPH_BUDGET}\n{lower(self.program)}",
            stdout=subprocess.PIPE)
        found = json.loads(reply.stdout)
        if found:
            self.truth = dict(zip(MODELS, map(read_truth, found)))
        else:
            self.restless = True
        return bool(found)

    def ask(self, engine, options="", level="-O0", outcomes=True):
        """The product's answers, by model."""
        models = MODELS
        if engine == "states" or self.mixed_sizes or (engine == "auto" and
                                                      self.restless):
            models = HARDWARE
        words = [f"--engine={engine}", f"--model={','.join(models)}",
                 "--diagnose=off", options]
        if self.endless:
            words.append("--starvation --overtaking")
        elif outcomes:
            words.append("--outcomes")
        if self.restless:
            words.append(GRAPH_LIMITS if engine == "graph" else STATE_LIMITS)
            # A few bounded rounds can still have billions of executions.
            words.append(f"--timeout={HANG_SECONDS // 2}")
        if not self.truth and self.bench.patience:
            words.append(f"--timeout={self.bench.patience}")
        question = (level, " ".join(filter(None, words)))
        if question not in self.answers:
            self.answers[question] = self.run(*question)
        return self.answers[question]

    def run(self, level, options):
        report = self.bench.folder / "report.json"
        report.unlink(missing_ok=True)
        run = subprocess.Popen(
            [self.batch.binary(level), str(self.index)],
            env={**os.environ,
                 "FENCEPOST_OPTIONS": f"{options} --json='{report}'"},
            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
        resource.prlimit(run.pid, resource.RLIMIT_CPU, (HANG_SECONDS,) * 2)
        output = run.communicate()[0]
        if run.returncode not in (0, 1, 3):
            raise ProductError(f"{level} {options}: exit {run.returncode}: "
                               f"{output[-400:]}")
        results = json.loads(report.read_text())["results"]
        self.bench.counts["searches"] += len(results)
        return {each["model"]: Answer(
            each["verdict"], each.get("kind", ""), each["executions"],
            frozenset(each.get("outcomes", [])), each.get("overtaking"),
            each.get("message", ""), each["states"]) for each in results}
