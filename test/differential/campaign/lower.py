"""Translates a program into the instructions of oracle/Code.h.

Mutexes become acquire and release updates. A critical section is a plain cell
that holds 1 meanwhile, and a heap block a plain cell that free poisons, so that
the axioms find their faults as races and failed assertions.
"""

from program import (ORDERS, PARTS, WIDTHS, assigned, cleared, digits,
                     disturbances, mentioned, mixes_sizes, only_picks, tally, window)

OPCODES = ["set", "jump", "round", "again", "leave", "assume", "assert",
           "print", "choose", "fence", "create", "join", "finish", "load",
           "store", "update"]
WEAK, BLOCKING, QUIET, LINKED, CALL, COMPARES = 1, 2, 4, 8, 16, 32

# Heap blocks follow these.
PLACES = [None, *WIDTHS, "slot", "owner", "mutex0", "mutex1", "rwlock",
          "semaphore", "section"]
FAILURES = ["assertion", "mutual-exclusion", "memory-error"]
FREED = 255

# The program's registers follow these.
GUARDS = ["guard0", "guard1", "guard2", "guard3"]
OWN_REGISTERS = ["wrote", "arg", "old", "block", *GUARDS]

OPERATORS = {"==": "=", "!=": "!", ">>": ">"}


def register(name):
    if name in OWN_REGISTERS:
        return OWN_REGISTERS.index(name)
    return len(OWN_REGISTERS) + int(name[1:])


def register_name(number):
    return f"r{number - len(OWN_REGISTERS)}"


def prefix(tree):
    if isinstance(tree, int):
        return f"# {tree}"
    if isinstance(tree, str):
        return f"r {register(tree)}"
    operator, *operands = tree
    if operator in ("&&", "||"):
        # The right operand gives a dependency only if it is evaluated.
        left, right = operands[0], ["!=", operands[1], 0]
        return prefix(["?", left, right, 0] if operator == "&&" else ["?", left, 1, right])
    return " ".join([OPERATORS.get(operator, operator), *map(prefix, operands)])


def truncated(value, var):
    return ["&", value, 2 ** WIDTHS[var] - 1]


class Lowering:
    def __init__(self, program):
        self.program = program
        self.mixed_sizes = mixes_sizes(program)
        self.threads = []
        self.places = len(PLACES)
        Thread(self, program)

    def text(self):
        registers = [*OWN_REGISTERS, *mentioned(self.program)]
        lines = [f"{max(map(register, registers)) + 1} {len(self.threads)}"]
        for thread in self.threads:
            lines.append(str(len(thread.code)))
            lines += [" ".join(map(str, each)) for each in thread.code]
        return "\n".join(lines) + "\n"


class Thread:
    """One thread's code. Each on_ method adds a statement's instructions."""

    def __init__(self, whole, thread):
        self.whole = whole
        self.thread = thread
        self.code = []
        self.number = len(whole.threads)
        whole.threads.append(self)
        self.block(thread)
        self.emit("finish", value=digits(thread))

    def emit(self, opcode, target="old", number=0, order="plain",
             failure="relaxed", var=None, address=0, cond=1, value=0, index=0):
        if var in PARTS and self.whole.mixed_sizes:
            var = "all"  # Only to tell how big the program is.
        if var:
            address = ["+", PLACES.index(var), index] if index else PLACES.index(var)
        self.code.append([
            OPCODES.index(opcode), register(target), number,
            ORDERS.index(order), ORDERS.index(failure),
            prefix(address), prefix(cond), prefix(value)])

    def access(self, opcode, s, **fields):
        self.emit(opcode, order=s["order"], var=s["var"], index=s.get("index", 0), **fields)

    def jump_if(self, cond):
        self.emit("jump", cond=cond)
        return self.code[-1]

    def land(self, jump):
        jump[2] = len(self.code)

    def block(self, statements):
        for each in statements:
            getattr(self, "on_" + each["op"])(each)

    def on_load(self, s):
        self.access("load", s, target=s["reg"])

    def on_store(self, s):
        self.access("store", s, value=truncated(s["value"], s["var"]))

    def on_fence(self, s):
        self.emit("fence", order=s["order"])

    def on_update(self, s):
        value = {"add": ["+", "old", s["value"]], "or": ["|", "old", s["value"]],
                 "exchange": s["value"]}[s["kind"]]
        self.access("update", s, value=truncated(value, s["var"]))
        self.emit("set", s.get("reg", "old"), value="old")

    def on_cas(self, s):
        self.access("update", s, number=COMPARES | WEAK * s["weak"], failure=s["failure"],
                    cond=["==", "old", truncated(s["expected"], s["var"])],
                    value=truncated(s["value"], s["var"]))
        self.emit("set", s["ok"], value="wrote")
        self.emit("set", s["reg"], value="old")

    def on_linked(self, s):
        self.emit("load", s["reg"], LINKED, s["order"], var=s["var"])
        self.block(s["body"])
        self.emit("update", number=LINKED | WEAK, order=s["store"],
                  var=s["var"], value=truncated(s["value"], s["var"]))
        self.emit("set", s["ok"], value="wrote")

    def on_set(self, s):
        self.emit("set", s["reg"], value=s["value"])

    def on_choose(self, s):
        self.emit("choose", s["reg"], s["count"])

    def on_assume(self, s):
        self.emit("assume", cond=s["cond"])

    def on_assert(self, s):
        self.require(s["cond"], "assertion")

    def require(self, cond, failure):
        self.emit("assert", number=FAILURES.index(failure), cond=cond)

    def select(self, s, depth=0):
        """An `if` that only picks becomes a select for each assignment."""
        guard, outer = GUARDS[depth], GUARDS[depth - 1] if depth else 1
        self.emit("set", guard, value=["&&", outer, s["cond"]])
        for arm in ("body", "other"):
            for each in s.get(arm, []):
                if each["op"] == "if":
                    self.select(each, depth + 1)
                else:
                    self.emit("set", each["reg"], value=["?", guard, each["value"], each["reg"]])
            self.emit("set", guard, value=["&&", outer, ["==", guard, 0]])
        self.emit("set", guard)

    def on_if(self, s):
        if only_picks(s):
            self.select(s)
            return
        to_other = self.jump_if(["==", s["cond"], 0])
        self.block(s["body"])
        to_end = self.jump_if(1)
        self.land(to_other)
        self.block(s.get("other", []))
        self.land(to_end)

    def on_loop(self, s):
        exits = []
        if "tries" not in s:
            self.emit("set", "old")
            self.emit("set", "block")
            self.emit("round")
        for _ in range(s.get("tries", 1)):
            self.block(s["body"])
            exits.append(self.jump_if(s["cond"]))
            for reg in ["old", "block", *cleared(s)]:
                self.emit("set", reg)
        if "tries" not in s:
            self.emit("again", value=disturbances(self.whole.program, s))
        for jump in exits:
            self.land(jump)
        if "tries" not in s:
            self.emit("leave")

    def lock(self, s, flags=BLOCKING):
        self.emit("update", number=QUIET | CALL | flags, order="acquire",
                  var=f"mutex{s['mutex']}", cond=["==", "old", 0], value=1)

    def unlock(self, s):
        self.emit("update", number=QUIET, order="release",
                  var=f"mutex{s['mutex']}")

    def on_locked(self, s):
        self.lock(s, 0 if "reg" in s else BLOCKING)
        if "reg" in s:
            self.emit("set", s["reg"], value="wrote")
        failed = self.jump_if(["==", "wrote", 0])
        self.block(s["body"])
        self.unlock(s)
        self.land(failed)

    def on_monitor(self, s):
        """A wait may return spuriously, so it has the outcomes of polling."""
        self.lock(s)
        self.block(s["before"])
        self.emit("load", s["reg"], var=s["var"])
        at_once = self.jump_if(s["reg"])
        self.unlock(s)
        self.emit("set")
        self.emit("round")
        self.block(window(s)["body"][1:])
        for reg in assigned(s.get("between", [])):
            self.emit("set", reg)
        self.lock(s)
        self.emit("load", s["reg"], var=s["var"])
        ready = self.jump_if(s["reg"])
        self.unlock(s)
        self.emit("set")
        self.emit("again", value=disturbances(self.whole.program, window(s)))
        self.land(ready)
        self.emit("leave")
        self.land(at_once)
        self.block(s["body"])
        self.unlock(s)

    def on_signal(self, s):
        pass

    def on_shared(self, s):
        """A reader adds one, and a writer a hundred."""
        share = 100 if s["writes"] else 1
        free = ["==", "old", 0] if s["writes"] else ["!=", "old", 100]
        self.emit("update", number=QUIET | BLOCKING, order="acquire",
                  var="rwlock", cond=free, value=["+", "old", share])
        self.block(s["body"])
        self.emit("update", number=QUIET, order="release", var="rwlock",
                  value=["+", "old", 2 ** 64 - share])

    def on_semaphore(self, s):
        if s["post"]:
            self.emit("update", order="release", var="semaphore",
                      value=["+", "old", 1])
        else:
            self.emit("update", number=BLOCKING, order="acquire", cond="old",
                      var="semaphore", value=["+", "old", 2 ** 64 - 1])

    def on_futex(self, s):
        """A wait may return spuriously, so it leaves the outcomes alone."""

    def on_section(self, s):
        self.emit("load", var="section")
        self.require(["==", "old", 0], "mutual-exclusion")
        self.emit("store", var="section", value=1)
        self.block(s["body"])
        self.emit("store", var="section", value=0)

    def on_atomic(self, s):
        """Not indivisible: this only shows whether the program is small."""
        self.block(s["body"])

    def read_block(self, s):
        absent = self.jump_if(["==", "block", 0])
        self.emit("load", s["reg"], address="block")
        self.require(["!=", s["reg"], FREED], "memory-error")
        return absent

    def on_swap(self, s):
        fresh = 0
        if s["value"]:
            fresh = self.whole.places
            self.whole.places += 1
            self.emit("store", address=fresh, value=s["value"])
        self.emit("update", "block", order=s["order"], var="slot", value=fresh)
        absent = self.read_block(s)
        self.emit("store", address="block", value=FREED)
        self.land(absent)

    def on_peek(self, s):
        self.emit("load", "block", order=s["order"], var="slot")
        self.land(self.read_block(s))

    def on_rank(self, s):
        """The order of addresses is not known: this only shows the size."""
        self.emit("update", s["reg"], order="relaxed", var="owner", value=1)

    def on_tally(self, s):
        self.on_update(tally(self.thread))

    def on_print(self, s):
        for reg in assigned(self.thread):
            self.emit("print", reg)

    def on_spawn(self, s):
        children = [Thread(self.whole, s["thread"]) for _ in range(s["count"])]
        for index, child in enumerate(children):
            self.emit("create", number=child.number,
                      value=index if s.get("numbered") else 0)
            self.block(s.get("between", []) * (index == 0))
        self.block(s["body"])
        for index in s["joins"]:
            self.emit("join", number=children[index].number)
            if "reg" in s:
                self.emit("set", s["reg"],
                          value=["+", ["*", s["reg"], 1000], "old"])
            self.block(s.get("late", []) * (index == s["joins"][0]))


def lower(program):
    return Lowering(program).text()
