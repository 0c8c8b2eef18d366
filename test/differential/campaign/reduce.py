"""Shrinks a program for as long as one comparison keeps failing."""

from compare import disagreement
from generate import is_sensible
from program import BLOCKS
from subject import is_composed
from text import simpler_programs

BATCH = 24


def simpler_statements(statement):
    """Lists of statements that could stand in a statement's place."""
    yield []
    for name in BLOCKS:
        if statement.get(name):
            yield statement[name]
    if statement["op"] == "spawn":
        count = statement["count"] - 1
        if count:
            joins = [index for index in statement["joins"] if index < count]
            yield [{**statement, "count": count, "joins": joins}]
        if statement["joins"] != list(range(count + 1)):
            yield [{**statement, "joins": list(range(count + 1))}]
    for name in BLOCKS + ["thread"]:
        for block in simpler_blocks(statement.get(name, [])):
            yield [{**statement, name: block}]
    for name, field in statement.items():
        for simpler in simpler_fields(statement["op"], name, field):
            yield [{**statement, name: simpler}]
    optional = ["tries", "numbered", "index", "via"]
    optional += ["reg"] * (statement["op"] in ("spawn", "locked"))
    for name in filter(statement.__contains__, optional):
        yield [{key: statement[key] for key in statement if key != name}]


def simpler_fields(op, name, field):
    if name in ("order", "failure", "store"):
        if field not in ("plain", "relaxed") and op != "fence":
            yield "relaxed"
    elif name == "weak" and field:
        yield False
    elif name in ("value", "expected") and not isinstance(field, int):
        yield from (0, 1)
    elif name == "cond" and isinstance(field, list) and field[0] in ("&&", "||"):
        yield from field[1:]


def simpler_blocks(block):
    for index in reversed(range(len(block))):
        for replacement in simpler_statements(block[index]):
            yield block[:index] + replacement + block[index + 1:]


def simpler(program):
    if is_composed(program):
        return simpler_programs(program)
    return filter(is_sensible, simpler_blocks(program))


def reduce(bench, program, found):
    """Returns a smaller program, and the disagreement that it gives."""
    name, crashed = found[0], found[1].startswith("no verdict")
    position, shrunk = 0, False
    while True:
        candidates = sorted(simpler(program), key=lambda each: len(str(each)))
        if position >= len(candidates):
            if not shrunk:
                return program, found
            position, shrunk = 0, False
        group = candidates[position:position + BATCH]
        position += BATCH
        for subject in bench.subjects(group):
            again = disagreement(subject, [name])
            if again and again[1].startswith("no verdict") == crashed:
                program, found, shrunk = subject.program, again, True
                position += group.index(program) - BATCH
                break
