"""Writes threads without loops or calls as a litmus test for herd7, in the
assembly of AArch64 or of RISC-V, by the table in docs/memory-models.md.
"""

from program import assigned, only_picks, walk


def acquires(*orders):
    return any(each in ("acquire", "acq_rel", "seq_cst") for each in orders)


def releases(order):
    return order in ("release", "acq_rel", "seq_cst")


class Inexpressible(Exception):
    """herd7 cannot be asked about this thread."""


class Assembler:
    """One thread's instructions. Each on_ method adds a statement's. A subclass
    has the machine's instructions, which take registers as numbers."""

    def __init__(self, number, thread, uses_cas):
        """`uses_cas` is an iterator that says which instruction each
        compare-exchange becomes, where the machine has two."""
        self.number = number
        self.uses_cas = uses_cas
        self.last = thread[-1]
        self.lines = []
        self.labels = 0
        self.free = list(range(28, 0, -1))
        # Nonzero if a conditional store has failed. Such runs are left out.
        self.failed = self.temporary()
        self.registers = {reg: self.temporary() for reg in assigned(thread)}
        self.bases = {var: self.temporary() for var in sorted(
            {each["var"] for each in walk(thread) if "var" in each})}
        self.block(thread)

    def temporary(self):
        if not self.free:
            raise Inexpressible
        return self.free.pop()

    def emit(self, *lines):
        self.lines += lines

    def label(self):
        self.labels += 1
        return f"L{self.number}{self.labels:02}"

    def block(self, statements):
        for each in statements:
            free = list(self.free)
            getattr(self, "on_" + each["op"])(each)
            self.free = free

    def value(self, tree):
        """A register that holds the expression."""
        if isinstance(tree, list) and tree[-1] == "arg":
            return self.value(tree[1])
        if isinstance(tree, str):
            return self.registers[tree]
        result = self.temporary()
        if isinstance(tree, int):
            self.constant(result, tree)
        elif tree[0] == "?":
            self.select(result, tree[1], *map(self.value, tree[2:]))
        elif tree[0] == ">>":
            # herd7 has no `srl`. A mask also makes zero of a small value.
            self.compute("&", result, self.value(tree[1]), self.value(1024))
        else:
            self.compute(tree[0], result, *map(self.value, tree[1:]))
        return result

    def address(self, s):
        if "index" not in s:
            return self.bases[s["var"]]
        result = self.temporary()
        self.offset(result, self.bases[s["var"]], self.value(s["index"]))
        return result

    def on_set(self, s):
        self.move(self.registers[s["reg"]], self.value(s["value"]))

    def on_if(self, s):
        if only_picks(s):
            (chosen,), reg = s["body"], s["body"][0]["reg"]
            other = s["other"][0]["value"] if s.get("other") else reg
            self.on_set({"reg": reg, "value": ["?", s["cond"], chosen["value"], other]})
            return
        other, end = self.label(), self.label()
        operator, left, right = s["cond"]
        self.branch(operator != "==", self.value(left), self.value(right), other)
        self.block(s["body"])
        self.jump(end)
        self.emit(f"{other}:")
        self.block(s.get("other", []))
        self.emit(f"{end}:")


class Arm(Assembler):
    ARCHITECTURE, PREFIX = "AArch64", "X"

    def constant(self, to, number):
        self.emit(f"MOV W{to},#{number}")

    def move(self, to, source):
        self.emit(f"MOV W{to},W{source}")

    def compute(self, operator, to, left, right):
        name = {"+": "ADD", "&": "AND"}[operator]
        self.emit(f"{name} W{to},W{left},W{right}")

    def offset(self, to, base, index):
        self.emit(f"LSL W{to},W{index},#2", f"ADD X{to},X{base},W{to},SXTW")

    def select(self, to, cond, one, other):
        left, right = map(self.value, cond[1:])
        self.emit(f"CMP W{left},W{right}",
                  f"CSEL W{to},W{one},W{other},{'EQ' if cond[0] == '==' else 'NE'}")

    def branch(self, if_equal, left, right, label):
        self.emit(f"CMP W{left},W{right}", f"B.{'EQ' if if_equal else 'NE'} {label}")

    def jump(self, label):
        self.emit(f"B {label}")

    def on_load(self, s):
        name = {"acquire": "LDAPR", "seq_cst": "LDAR"}.get(s["order"], "LDR")
        self.emit(f"{name} W{self.registers[s['reg']]},[X{self.address(s)}]")

    def on_store(self, s):
        name = "STLR" if releases(s["order"]) else "STR"
        self.emit(f"{name} W{self.value(s['value'])},[X{self.address(s)}]")

    def on_fence(self, s):
        self.emit("DMB ISHLD" if s["order"] == "acquire" else "DMB ISH")

    def store_exclusive(self, s, value, address):
        status = self.temporary()
        self.emit(f"ST{'L' * releases(s['order'])}XR W{status},W{value},[X{address}]",
                  f"ORR W{self.failed},W{self.failed},W{status}")

    def on_update(self, s):
        old, address, new = self.registers[s["reg"]], self.address(s), self.temporary()
        self.move(new, self.value(s["value"]))
        self.emit(f"LD{'A' * acquires(s['order'])}XR W{old},[X{address}]")
        if s["kind"] == "add":
            self.compute("+", new, new, old)
        self.store_exclusive(s, new, address)

    def on_cas(self, s):
        old, address = self.registers[s["reg"]], self.address(s)
        expected, value = self.value(s["expected"]), self.value(s["value"])
        acquire = "A" * acquires(s["order"], s["failure"])
        ok = self.registers[s["ok"]]
        if next(self.uses_cas):
            self.move(old, expected)
            self.emit(f"CAS{acquire}{'L' * releases(s['order'])} W{old},W{value},[X{address}]")
            self.emit(f"CMP W{old},W{expected}", f"CSEL W{ok},W{self.value(1)},WZR,EQ")
            return
        end = self.label()
        self.emit(f"LD{acquire}XR W{old},[X{address}]")
        self.branch(False, old, expected, end)
        self.store_exclusive(s, value, address)
        self.constant(ok, 1)
        self.emit(f"{end}:")


class Riscv(Assembler):
    ARCHITECTURE, PREFIX = "RISCV", "x"

    def constant(self, to, number):
        self.emit(f"ori x{to},x0,{number}")

    def move(self, to, source):
        self.emit(f"ori x{to},x{source},0")

    def compute(self, operator, to, left, right):
        name = {"+": "add", "&": "and"}[operator]
        self.emit(f"{name} x{to},x{left},x{right}")

    def offset(self, to, base, index):
        self.emit(f"slli x{to},x{index},2", f"add x{to},x{base},x{to}")

    def select(self, to, cond, one, other):
        """No one instruction orders as little as both a branch and a mask do."""
        raise Inexpressible

    def branch(self, if_equal, left, right, label):
        self.emit(f"{'beq' if if_equal else 'bne'} x{left},x{right},{label}")

    def jump(self, label):
        self.emit(f"j {label}")

    def on_load(self, s):
        address = self.address(s)
        self.emit(*["fence rw,rw"] * (s["order"] == "seq_cst"),
                  f"lw x{self.registers[s['reg']]},0(x{address})",
                  *["fence r,rw"] * acquires(s["order"]))

    def on_store(self, s):
        value, address = self.value(s["value"]), self.address(s)
        self.emit(*["fence rw,w"] * releases(s["order"]), f"sw x{value},0(x{address})",
                  *["fence rw,rw"] * (s["order"] == "seq_cst"))

    def on_fence(self, s):
        self.emit({"acquire": "fence r,rw", "release": "fence rw,w", "acq_rel": "fence.tso",
                   "seq_cst": "fence rw,rw"}[s["order"]])

    def on_update(self, s):
        # herd7 takes the operand for an address, which orders all later writes.
        # The manual, and so the oracle, has only a data dependency.
        if not isinstance(s["value"], int) and s is not self.last:
            raise Inexpressible
        name = {"add": "amoadd.w", "exchange": "amoswap.w"}[s["kind"]]
        name += ".aq" * acquires(s["order"]) + ".rl" * releases(s["order"])
        self.emit(f"{name} x{self.registers[s['reg']]},x{self.value(s['value'])},"
                  f"(x{self.address(s)})")

    def on_cas(self, s):
        old, address = self.registers[s["reg"]], self.address(s)
        expected, value = self.value(s["expected"]), self.value(s["value"])
        orders, status, end = (s["order"], s["failure"]), self.temporary(), self.label()
        self.emit(f"lr.w{'.aq' * acquires(*orders)}{'.rl' * ('seq_cst' in orders)} "
                  f"x{old},0(x{address})")
        self.branch(False, old, expected, end)
        self.emit(f"sc.w{'.rl' * releases(s['order'])} x{status},x{value},0(x{address})",
                  f"or x{self.failed},x{self.failed},x{status}")
        self.branch(False, status, 0, end)
        self.constant(self.registers[s["ok"]], 1)
        self.emit(f"{end}:")


ASSEMBLERS = {"arm": Arm, "riscv": Riscv}


def litmus_test(model, threads, variables, uses_cas):
    """The test, and the name in its outcomes of each register and variable."""
    machine = ASSEMBLERS[model]
    code = [machine(number, thread, uses_cas) for number, thread in enumerate(threads)]
    names = {var: {"t0": "t[0]", "t1": "t[1]"}.get(var, var) for var in variables}
    start = ["int t[2];"]
    for each in code:
        head = f"{each.number}:{machine.PREFIX}"
        start += [f"{head}{base}={'t' if var == 't0' else var};"
                  for var, base in each.bases.items()]
        names.update({reg: f"{head}{number}" for reg, number in each.registers.items()})
    columns = [[f"P{each.number}", *each.lines] for each in code]
    rows = [" | ".join(column[row] if row < len(column) else "" for column in columns) + " ;"
            for row in range(max(map(len, columns)))]
    stored = " /\\ ".join(f"{each.number}:{machine.PREFIX}{each.failed}=0" for each in code)
    return "\n".join([f"{machine.ARCHITECTURE} ring", "{", *start, "}", *rows,
                      f"locations [{'; '.join(names.values())};]", f"filter ({stored})",
                      ""]), names
