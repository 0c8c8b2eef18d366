"""Programs made of pieces of C or C++ text, as data that JSON can hold.

A program is {"language": "c" or "c++", "main": block}. A block is a list of:

  "text"                       whole statements
  [template, block, ...]       statements with a line "@" for each block
  {"thread": block, "count": N, "body": block}
                               N threads run `thread`; they are joined after body

Any piece may be deleted, or replaced by one of its blocks, and the program
still compiles. For that, nothing is declared in the pieces. A name in GLOBALS
is declared and set up if the program mentions it. So are a thread's locals:
rN, whose last value is part of the outcome, and vN, which is scratch.
"""

import re

from prelude import GLOBALS, HEADERS, PRINTED


def blocks_of(piece):
    """The blocks that run in the piece's own thread."""
    if isinstance(piece, dict):
        return [piece["body"]]
    return piece[1:] if isinstance(piece, list) else []


def own_text(block):
    """The text that one thread runs, in no particular order."""
    texts = [piece if isinstance(piece, str) else piece[0]
             for piece in block if not isinstance(piece, dict)]
    return "\n".join(texts + [own_text(inner) for piece in block
                              for inner in blocks_of(piece)])


def spawns(block):
    for piece in block:
        if isinstance(piece, dict):
            yield piece
            yield from spawns(piece["thread"])
        for inner in blocks_of(piece):
            yield from spawns(inner)


def whole_text(program):
    threads = [each["thread"] for each in spawns(program["main"])]
    return "\n".join(map(own_text, [program["main"], *threads]))


def locals_of(block, letters):
    return sorted(set(re.findall(rf"\b[{letters}]\d+\b", own_text(block))))


def needed_globals(text):
    """The names in GLOBALS that a text mentions, or that those do."""
    words = set(re.findall(r"\w+", text))
    for name in reversed(GLOBALS):
        if name in words:
            words.update(re.findall(r"\w+", " ".join(GLOBALS[name])))
    return [name for name in GLOBALS if name in words]


def indented(text):
    depth, lines = 0, []
    for line in text.split("\n"):
        lines.append("  " * (depth - line.startswith("}")) + line if line else "")
        depth += line.count("{") - line.count("}")
    return "\n".join(lines)


class Writer:
    """Collects the functions of a file."""

    def __init__(self):
        self.functions = []
        self.results = []
        self.threads = 0

    def block(self, pieces):
        return "\n".join(filter(None, map(self.piece, pieces)))

    def piece(self, piece):
        if isinstance(piece, str):
            return piece
        if isinstance(piece, list):
            blocks = iter(piece[1:])
            lines = [self.block(next(blocks)) if line == "@" else line
                     for line in piece[0].split("\n")]
            return "\n".join(filter(None, lines))
        routine = self.thread(piece["thread"], piece["count"])
        names = [f"t{self.threads + index}" for index in range(piece["count"])]
        self.threads += len(names)
        return self.block([
            f"pthread_t {', '.join(names)};",
            *(f"pthread_create(&{name}, 0, {routine}, 0);" for name in names),
            *piece["body"], *(f"pthread_join({name}, 0);" for name in names)])

    def define(self, head, block, before, after):
        """`after` is called once the threads that the block starts are written."""
        declarations = [f"unsigned {name} = 0;" for name in locals_of(block, "rv")]
        body = self.block([*declarations, *before, *block])
        name = f"routine{len(self.functions)}"
        self.functions.append(
            self.block([head.format(name) + " {", body, *after(), "}"]))
        return name

    def thread(self, block, count):
        def report():
            registers = locals_of(block, "r")
            if not registers:
                return ["return 0;"]
            cell = f"results[{len(self.results)}]"
            self.results.append(("_".join(registers), cell))
            digits = " + ".join(f"{name} * {10 ** place}" for place, name
                                in enumerate(reversed(registers)))
            if count == 1:
                return [f"{cell} = {digits};", "return 0;"]
            # A sum of squares seldom forgets its terms, but does forget which
            # thread gave which, so the threads stay symmetric.
            return [f"ADD({cell}, ({digits} + 1) * ({digits} + 1));", "return 0;"]

        return self.define("static void *{}(void *arg)", block, [], report)

    def program(self, program):
        def report():
            shown = self.results + [
                (name, name) for name in locals_of(program["main"], "r") +
                [each for each in names if each in PRINTED]]
            form = " ".join(f"{label}=%u" for label, _ in shown)
            values = "".join(f", {value}" for _, value in shown)
            return [f'printf("{form}\\n"{values});']

        self.results = []
        names = needed_globals(whole_text(program))
        setup = [line for name in names for line in GLOBALS[name][1:]]
        return self.define("static void {}(void)", program["main"], setup, report)


def render(programs):
    """One file for programs of one language. Its argument selects the one to
    run, and the first runs if there is none."""
    writer = Writer()
    names = [writer.program(each) for each in programs]
    main = f"{names[0]}();"
    if len(names) > 1:
        main = (f"static void (*const programs[])(void) = {{{', '.join(names)}}};\n"
                "programs[argc > 1 ? atoi(argv[1]) : 0]();")
    code = "\n\n".join([*writer.functions,
                        f"int main(int argc, char **argv) {{\n{main}\n}}"])
    declarations = "\n".join(GLOBALS[name][0] for name in needed_globals(code))
    return (f"{HEADERS[programs[0]['language']]}\n"
            f"{indented(declarations)}\n\n{indented(code)}\n")


def simpler_pieces(piece):
    """Blocks that could stand in a piece's place."""
    yield []
    yield from filter(None, blocks_of(piece))
    if isinstance(piece, list):
        for index in range(1, len(piece)):
            for block in simpler_blocks(piece[index]):
                yield [[*piece[:index], block, *piece[index + 1:]]]
    elif isinstance(piece, dict):
        if piece["count"] > 1:
            yield [{**piece, "count": piece["count"] - 1}]
        for name in ("thread", "body"):
            for block in simpler_blocks(piece[name]):
                yield [{**piece, name: block}]


def simpler_blocks(block):
    for index, piece in enumerate(block):
        for replacement in simpler_pieces(piece):
            yield block[:index] + replacement + block[index + 1:]


def simpler_programs(program):
    return [{**program, "main": main} for main in simpler_blocks(program["main"])]
