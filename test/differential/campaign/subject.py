"""Builds programs in batches, and asks each judge about them at most once."""

import collections
import dataclasses
import json
import os
import re
import subprocess
from pathlib import Path

import native
import render
import text
from lower import FAILURES, PLACES, lower, register_name
from product import CHAIN, HANG_SECONDS, MACHINES, MODELS, search
from program import disturbances, find, mixes_sizes, window

# The oracle gives up past this many graphs, and the program is passed over.
GRAPH_BUDGET = 15000
# For programs that may have no end. None depends on the machine's speed.
MOST_STATES = 30000
STATE_LIMITS = f"--max-states={MOST_STATES} --buffer-bound=4 --effort=1"
GRAPH_LIMITS = "--loop-bound=3"
# Without short cuts every round counts, and each multiplies the executions.
UNREDUCED_GRAPH_LIMITS = "--loop-bound=2"
NATIVE_RUNS = 24

# Two ways to build a program, besides -O0 and -O2.
UNREDUCED, NATIVE = "unreduced", "native"


@dataclasses.dataclass
class Truth:
    """What the oracle says of one model."""
    unsafe: set
    deadlock: bool
    executions: int
    # Those of the executions that have load buffering.
    cyclic: int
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
                 bool(found["deadlock"]), found["executions"], found["cyclic"], outcomes)


def consult_oracle(build, program, models):
    """The truth by model, for those under which the program is small enough."""
    wanted = "".join(str(int(model in models)) for model in reversed(MODELS))
    reply = subprocess.run(
        [build / "test/fencepost-oracle"], check=True, text=True,
        input=f"{GRAPH_BUDGET} {wanted}\n{lower(program)}", stdout=subprocess.PIPE)
    return {model: read_truth(found)
            for model, found in zip(MODELS, json.loads(reply.stdout)) if found}


def is_composed(program):
    """Whether a program is of the kind in text.py, or else in program.py."""
    return isinstance(program, dict)


def suffix_of(program):
    return ".cpp" if is_composed(program) and program["language"] == "c++" else ".c"


def source_of(programs):
    """One file for programs of one kind and language."""
    return (text if is_composed(programs[0]) else render).render(programs)


class Bench:
    """A build of Fencepost, a folder to work in, and a tally of the work.
    With `patience`, programs too big for the oracle get that many seconds."""

    def __init__(self, build, folder, patience=None, models=tuple(MODELS)):
        self.models = models
        self.patience = patience
        self.build = Path(build)
        self.folder = Path(folder)
        self.counts = collections.Counter()

    def subjects(self, programs):
        """Those programs that are small enough, to be compiled together. They
        must be of one kind and language, and replace the bench's last batch."""
        batch, subjects = Batch(self), []
        for program in programs:
            kind = ComposedSubject if is_composed(program) else AxiomaticSubject
            subject = kind(batch, program)
            if subject.is_small() or self.patience:
                batch.programs.append(program)
                subjects.append(subject)
        return subjects


class Batch:
    """Programs that share a binary. It is built when first asked for."""

    def __init__(self, bench):
        self.bench = bench
        self.programs = []
        self.binaries = {}

    def binary(self, way):
        if way not in self.binaries:
            source = self.bench.folder / f"batch{suffix_of(self.programs[0])}"
            source.write_text(source_of(self.programs))
            binary = self.bench.folder / f"batch-{way.lstrip('-')}"
            self.compile(source, binary, way)
            self.binaries[way] = binary
        return self.binaries[way]

    def compile(self, source, binary, way):
        is_c = source.suffix == ".c"
        flags = [] if is_c else ["-std=c++20"]
        if way == NATIVE:
            # Without inlining, the C++ library's calls fill the store buffer with
            # their own frames, and push out the store that is to wait there.
            flags += [] if is_c else ["-O1"]
            native.compile_natively(self.bench.build, source, binary, flags, True)
            return
        compiler = self.bench.build / "bin" / ("fencepost-cc" if is_c else "fencepost-c++")
        subprocess.run(
            [compiler, "-w", *flags, "-O0" if way == UNREDUCED else way, source,
             "-o", binary], check=True,
            env={**os.environ, "FENCEPOST_SHORTCUTS": "off" if way == UNREDUCED else "on"})


class Subject:
    """One program of a batch. A subclass says what the program is like."""

    # It loops for ever by design, so only the state search can take it.
    endless = False
    mixed_sizes = False
    # A search may be cut short: mostly, because some loop can go round for ever
    # without being a mere wait.
    restless = False
    has_twins = False
    runs_natively = True
    # It has a std::lock that may be defeated for ever, which only the search
    # without short cuts reports.
    retries_locks = False
    # Seconds for a search that may be cut short. A few bounded rounds can still
    # have billions of executions.
    seconds = HANG_SECONDS // 2

    def __init__(self, batch, program):
        self.batch = batch
        self.bench = batch.bench
        self.index = len(batch.programs)
        self.program = program
        self.answers = {}
        self.truth = {}
        self.observed = None

    def is_small(self):
        return True

    def ask(self, engine, options="", level="-O0", outcomes=True):
        """The product's answers, by model. A state search has none for the machines,
        nor for rc11 if it hands that over to graphs."""
        left_out = set()
        if self.mixed_sizes or (engine == "auto" and self.restless):
            left_out.add("rc11")
        if engine == "states" or (engine == "auto" and self.restless) or self.is_too_big(MACHINES):
            left_out.update(MACHINES)
        answers = {}
        # Each group has a time limit to itself.
        for group in (CHAIN, MACHINES):
            models = [each for each in group if each in self.bench.models and each not in left_out]
            if models:
                answers.update(self.ask_about(models, engine, options, level, outcomes))
        return answers

    def is_too_big(self, models):
        """Whether the oracle gave up under these models, though not under others."""
        return bool(self.truth) and not any(each in self.truth for each in models)

    def ask_about(self, models, engine, options, level, outcomes):
        words = [f"--engine={engine}", f"--model={','.join(models)}",
                 "--diagnose=off", options]
        if self.endless:
            words.append("--starvation --overtaking")
        elif outcomes:
            words.append("--outcomes")
        seconds = None
        if level == UNREDUCED:
            seconds = 1
            words.append("--shortcuts=off")
            words += [UNREDUCED_GRAPH_LIMITS, STATE_LIMITS * (engine != "graph")]
        elif self.restless:
            seconds = self.seconds
            words.append(GRAPH_LIMITS if engine == "graph" else STATE_LIMITS)
            # Under rc11, graphs may take over.
            words.append(GRAPH_LIMITS * (engine == "states"))
        if not self.truth and self.bench.patience:
            seconds = self.bench.patience
        question = (level, " ".join(filter(None, words)), seconds)
        if question not in self.answers:
            self.answers[question] = self.run(*question)
        return self.answers[question]

    def run(self, level, options, seconds):
        answers = search(self.command(level), options,
                         self.bench.folder / "report.json", seconds)
        self.bench.counts["searches"] += len(answers)
        for answer in answers.values():
            answer.was_cut |= answer.states >= MOST_STATES
        if "--engine=states" in options and "rc11" in answers:
            self.bench.counts["rc11 by states"] += 1
            if answers["rc11"].engine != "states" or \
                    "cannot decide" in answers["rc11"].message:
                self.bench.counts["rc11 by states, undecided"] += 1
                del answers["rc11"]
        return answers

    def command(self, way):
        return [self.batch.binary(way), str(self.index)]

    def observe(self):
        """What the program does natively."""
        if not self.observed:
            self.observed = native.observe(self.command(NATIVE), NATIVE_RUNS)
            self.bench.counts["native runs"] += self.observed.runs
            self.bench.counts.update(f"native {end}" for end in self.observed.ends)
        return self.observed


class AxiomaticSubject(Subject):
    """A program of program.py, which the oracle can read."""

    def __init__(self, batch, program):
        super().__init__(batch, program)
        self.endless = self.has("forever")
        self.mixed_sizes = mixes_sizes(program)
        loops = find(program, "loop") + list(map(window, find(program, "monitor")))
        self.restless = self.endless or any(
            disturbances(program, loop) or self.writes_and_reads(loop) or
            find(loop["body"], "choose")
            for loop in loops if "tries" not in loop)
        self.has_twins = any(each["count"] > 1 for each in find(program, "spawn"))
        # Natively, blocks and links do not exclude ordinary accesses, and the
        # order of addresses is no part of what Fencepost promises.
        self.runs_natively = not self.has("forever", "atomic", "linked", "rank")

    def has(self, *ops):
        return bool(find(self.program, *ops))

    @staticmethod
    def writes_and_reads(loop):
        return any(each["var"] != "lock"
                   for each in find(loop["body"], "update"))

    def is_small(self):
        """Consults the oracle, which gives up on a big program."""
        if self.endless:
            return True
        self.truth = consult_oracle(self.bench.build, self.program, self.bench.models)
        self.restless |= not self.truth
        if self.is_too_big(MACHINES) and set(MACHINES) & set(self.bench.models):
            self.bench.counts["too big under arm and riscv"] += 1
        return bool(self.truth)


class ComposedSubject(Subject):
    """A program of text.py. Nothing bounds its size but the searches' limits."""

    restless = True
    seconds = 1

    def __init__(self, batch, program):
        super().__init__(batch, program)
        self.has_twins = any(each["count"] > 1 for each in text.spawns(program["main"]))
        code = text.whole_text(program)
        self.retries_locks = bool(re.search(r"\((left, right|right, left)\)", code))
        # libstdc++ 12 can lose the notification that follows such a store, which
        # the standard forbids; see docs/supported.md.
        self.runs_natively = not re.search(r"\bbell.store\(1, \S*release", code)
