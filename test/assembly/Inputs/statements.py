"""Generates random inline assembly statements, as C functions for Cases.h.

It knows the instruction set from the manual, and shares nothing with the pass.
"""
import random
from dataclasses import dataclass

SIZES = [1, 2, 4, 8]
SUFFIX = dict(zip(SIZES, "bwlq"))
MODIFIER = dict(zip(SIZES, "bwkq"))
SPELLINGS = {letter: dict(zip(SIZES, [f"{letter}l", f"{letter}x", f"e{letter}x", f"r{letter}x"]))
             for letter in "abcd"}
ALL_FLAGS = frozenset("czso")
# The flags that each condition reads.
CONDITIONS = {prefix + name: set(flags) for prefix in ("", "n") for name, flags in {
    "o": "o", "c": "c", "b": "c", "ae": "c", "z": "z", "e": "z", "be": "cz", "a": "cz",
    "s": "s", "l": "so", "ge": "so", "le": "zso", "g": "zso"}.items()}
# With four fixed registers, more than this could exhaust the compiler's.
MOST_OPERANDS = 8


@dataclass
class Operand:
    name: str
    constraint: str
    size: int
    value: str = ""  # What a variable starts as.
    place: str = ""  # The C expression, if the operand is no variable.

    @property
    def is_output(self):
        return self.constraint[0] in "=+"


class Full(Exception):
    """The statement has no room for an operand that it needs."""


class Statement:
    """A statement that keeps to its constraints, until `spoil` is called."""

    def __init__(self, rng):
        self.rng = rng
        self.operands = []
        self.lines = []
        self.clobbers = set()
        self.flags = set()  # Those that are defined on every path.
        self.pure = rng.random() < 0.2
        count = rng.choice([1, 1, 2, 3, 4])
        if self.pure:
            self.arithmetic()
        for _ in range(count - self.pure):
            self.instruction()
        if len(self.lines) == 1 and rng.random() < 0.7:
            for operand in self.operands:
                operand.constraint = operand.constraint.replace("&", "")
        for flag in sorted(self.flags):
            self.operands.append(Operand("f" + flag, "=@cc" + flag, 1))
        if condition := self.condition():
            self.operands.append(Operand("test", "=@cc" + condition, rng.choice([1, 4])))

    # Operands. Each method returns the text that stands for one.

    def add(self, constraint, size, **details):
        if len(self.operands) >= MOST_OPERANDS:
            raise Full
        self.operands.append(Operand(f"x{len(self.operands)}", constraint, size, **details))
        return self.operands[-1]

    def spell(self, operand, size):
        letter = operand.constraint[-1]
        if letter in SPELLINGS and self.rng.random() < 0.5:
            return "%%" + SPELLINGS[letter][size]
        plain = size == operand.size and self.rng.random() < 0.7
        return f"%{'' if plain else MODIFIER[size]}[{operand.name}]"

    def wider(self, size):
        return self.rng.choice([size, 8, self.rng.choice([s for s in SIZES if s >= size])])

    def fixed(self, letter, size):
        for operand in self.operands:
            if operand.constraint == "+&" + letter:
                if operand.size < size:
                    raise Full
                return operand
        return self.add("+&" + letter, self.wider(size), value="value()")

    def register(self, size):
        """One that may be read and written."""
        known = [o for o in self.operands
                 if o.constraint[:2] == "+&" and o.constraint[-1] != "m" and o.size >= size]
        if known and self.rng.random() < 0.5:
            return self.spell(self.rng.choice(known), size)
        letter = self.rng.choice("rrrqacd")
        if letter in SPELLINGS and all(o.constraint[-1] != letter for o in self.operands):
            return self.spell(self.fixed(letter, size), size)
        return self.spell(self.add("+&r", self.wider(size), value="value()"), size)

    def readable(self, size):
        if self.rng.random() < 0.5:
            return self.register(size)
        return self.spell(self.add(self.rng.choice("rq"), self.wider(size), value="value()"), size)

    def memory(self, size, writes=True):
        offset = self.rng.choice([-16, 0, 16]) + size * self.rng.choice([0, 0, 1]) % 16
        if self.rng.random() < 0.6:
            base = self.rng.choice(["Middle", "(char *)&Cells[CellCount / 2]"])
            kind = "__int128" if size == 16 else f"uint{size * 8}_t"
            constraint = self.rng.choice(["+m", "+m", "m"])
            if (writes and constraint == "m") or self.rng.random() < 0.3:
                self.clobbers.add("memory")
            operand = self.add(constraint, size, place=f"*({kind} *)({base} + {offset})")
            return f"%[{operand.name}]"
        self.clobbers.add("memory")
        base = self.add("r", 8, place="Middle").name
        if self.rng.random() < 0.5:
            return f"{offset or ''}(%[{base}])"
        scale = self.rng.choice(SIZES)
        index = self.add("r", 8, place=f"{-16 // scale}L").name
        return f"{offset + 16:#x}(%[{base}],%[{index}],{scale})"

    def immediate(self, size, whole=False):
        bits = 64 if whole else min(size, 4) * 8
        limit = 1 << self.rng.choice([b for b in (8, 16, 32, 64) if b <= bits]) - 1
        number = self.rng.choice([0, 1, -1, limit - 1, -limit, self.rng.randrange(-limit, limit)])
        if self.rng.random() < 0.4:
            if size < 8 or whole:
                number = self.rng.choice([number, number % (1 << bits)])
            return self.rng.choice([f"${number}", f"${number:#x}"])
        kind = self.rng.choice(["int", "uint"]) + str(self.rng.choice(
            [b for b in (8, 16, 32, 64) if b <= bits or size == 8]))
        constraint = self.rng.choice(["i", "n", "ir", "g"])
        operand = self.add(constraint, 0, place=f"({kind}_t){number % (1 << 64)}UL")
        return f"%[{operand.name}]"

    def target(self, size):
        """Returns its text, and whether it is or may be in memory."""
        chance = 1 if self.pure else self.rng.random()
        if chance < 0.5:
            return self.memory(size), True
        if chance < 0.6:
            return f"%[{self.add('+&rm', size, value='value()').name}]", None
        return self.register(size), False

    def source(self, size, in_memory, whole=False):
        chance = self.rng.random()
        if chance < 0.35:
            return self.immediate(size, whole)
        if chance < 0.45:
            constraint = self.rng.choice(["ir", "er"] + ["g", "rm"] * (in_memory is False))
            return f"%[{self.add(constraint, size, value='value()').name}]"
        if chance < 0.6 and in_memory is False and not self.pure:
            return self.memory(size, writes=False)
        return self.readable(size)

    def condition(self):
        known = [name for name, reads in CONDITIONS.items() if reads <= self.flags]
        return self.rng.choice(known) if known else None

    # Instructions.

    def emit(self, stem, size, *operands, lockable=False):
        prefix = self.rng.choice(["", "lock ", "lock; "]) if lockable else ""
        sized = any(text.startswith(("%%", "%b", "%w", "%k", "%q")) for text in operands)
        suffix = "" if sized and self.rng.random() < 0.3 else SUFFIX[size]
        self.lines.append(f"{prefix}{stem}{suffix} {', '.join(operands)}")

    def instruction(self):
        forms = [self.binary, self.binary, self.unary, self.move, self.extend, self.exchange,
                 self.compare_exchange, self.bit_test, self.read_flags, self.scratch,
                 self.restore]
        forms += [self.arithmetic] * 6 if self.pure else [
            self.compare_exchange_pair, self.own_address, self.branch, self.loop, self.inert]
        self.rng.choice(forms)()

    def binary(self):
        size = self.rng.choice(SIZES)
        stem = self.rng.choice(["add", "sub", "and", "or", "xor", "cmp", "test"])
        target, in_memory = self.target(size)
        self.emit(stem, size, self.source(size, in_memory), target,
                  lockable=in_memory and stem not in ("cmp", "test"))
        self.flags |= ALL_FLAGS

    def unary(self):
        size = self.rng.choice(SIZES)
        stem, flags = self.rng.choice(
            [("inc", "zso"), ("dec", "zso"), ("neg", "czso"), ("not", "")])
        target, in_memory = self.target(size)
        self.emit(stem, size, target, lockable=in_memory)
        self.flags |= set(flags)

    def move(self):
        size = self.rng.choice(SIZES)
        target, in_memory = self.target(size)
        whole = size == 8 and in_memory is False
        self.emit("mov", size, self.source(size, in_memory, whole), target)

    def extend(self):
        stem = self.rng.choice(["movs", "movz"])
        small, large = self.rng.choice(
            [(1, 2), (1, 4), (1, 8), (2, 4), (2, 8)] + [(4, 8)] * (stem == "movs"))
        in_memory = not self.pure and self.rng.random() < 0.5
        source = self.memory(small, writes=False) if in_memory else self.readable(small)
        self.lines.append(f"{stem}{SUFFIX[small]}{SUFFIX[large]} {source}, {self.register(large)}")

    def exchange(self):
        size = self.rng.choice(SIZES)
        target, in_memory = self.target(size)
        operands = [self.register(size), target]
        if self.rng.random() < 0.5:
            self.rng.shuffle(operands)
            self.emit("xchg", size, *operands, lockable=in_memory)
        else:
            self.emit("xadd", size, *operands, lockable=in_memory)
            self.flags |= ALL_FLAGS

    def compare_exchange(self):
        size = self.rng.choice(SIZES + [4])
        self.fixed("a", size)
        target, in_memory = self.target(size)
        self.emit("cmpxchg", size, self.readable(size), target, lockable=in_memory)
        self.flags |= ALL_FLAGS

    def compare_exchange_pair(self):
        size = self.rng.choice([8, 16])
        for letter in "abcd":
            self.fixed(letter, size // 2)
        self.lines.append(f"lock cmpxchg{size}b {self.memory(size)}")
        self.flags.add("z")

    def bit_test(self):
        size = self.rng.choice(SIZES[1:])
        stem = self.rng.choice(["bt", "bts", "btr", "btc"])
        target, in_memory = self.target(size)
        chance = self.rng.random()
        number = self.rng.choice([0, size * 8 - 1, size * 8, self.rng.randrange(256)])
        if chance < 0.2:
            source = f"${number}"
        elif chance < 0.4:
            source = f"%[{self.add(self.rng.choice(['i', 'ir']), 4, place=str(number)).name}]"
        elif chance < 0.5 or in_memory is None:
            source = f"%[{self.add('Ir', size, value=f'value() % {size * 8}').name}]"
        elif in_memory:
            self.clobbers.add("memory")
            source = self.spell(self.add("r", self.wider(size), value="value() % 512 - 256"), size)
        else:
            source = self.readable(size)
        self.emit(stem, size, source, target, lockable=in_memory and stem != "bt")
        self.flags = self.flags & {"z"} | {"c"}

    def read_flags(self):
        if not self.flags:
            self.binary()
        if "c" in self.flags and self.rng.random() < 0.3:
            size = self.rng.choice(SIZES)
            register = self.register(size)
            self.emit("sbb", size, register, register)
            self.flags |= ALL_FLAGS
        else:
            self.lines.append(f"set{self.condition()} {self.target(1)[0]}")

    def scratch(self):
        """Passes a value through a clobbered register to a write-only output."""
        size = self.rng.choice(SIZES)
        self.clobbers.add("r10")
        register = "%%r10" + {1: "b", 2: "w", 4: "d", 8: ""}[size]
        self.emit("mov", size, self.source(size, False), register)
        output = self.add("=&r", self.rng.choice([4, 8]) if size == 4 else size)
        self.emit("mov", size, register, self.spell(output, size))

    def restore(self):
        """Changes an input that can share no register, and puts it back."""
        name = f"%[{self.add('r', 8, value='draw()').name}]"
        there, back = self.rng.choice(
            [("incq", "decq"), ("notq", "notq"), ("negq", "negq"), ("addq $9,", "subq $9,")])
        self.lines += [f"{there} {name}", f"movq {name}, {self.register(8)}", f"{back} {name}"]

    def own_address(self):
        """The instruction overwrites the register that holds its address."""
        self.clobbers |= {"memory", "r11"}
        base = f"%[{self.add('r', 8, place='Middle').name}]"
        stem = self.rng.choice(["xchgq", "xaddq", "lock xaddq"])
        self.lines += [f"movq {base}, %%r11", f"{stem} %%r11, (%%r11)",
                       f"movq %%r11, {self.register(8)}", f"subq {base}, ({base})"]
        self.flags = set()

    def branch(self):
        if not self.flags:
            self.binary()
        self.lines.append(f"j{self.rng.choice([self.condition()] * 5 + ['mp'])} 1f")
        before = set(self.flags)
        self.rng.choice([self.binary, self.unary, self.move, self.bit_test])()
        self.lines.append("1:")
        self.flags &= before

    def loop(self):
        # Until it has its constraint, no other instruction chooses the counter.
        counter = self.add("?", 4, value="value() % 3 + 1")
        self.lines.append("2:")
        self.rng.choice([self.binary, self.unary, self.exchange])()
        self.lines += [f"decl %[{counter.name}]", "jnz 2b"]
        counter.constraint = "+&r"
        self.flags |= set("zso")

    def inert(self):
        self.lines.append(self.rng.choice(
            ["mfence", "lfence", "sfence", "pause", "nop", "rep; nop", "prefetcht0 (%%rsp)"]))

    def arithmetic(self):
        """An instruction that Fencepost leaves to the processor."""
        self.rng.choice([self.shift, self.shift, self.count_bits, self.multiply, self.other])()

    def shift(self):
        stem = self.rng.choice(["shl", "sal", "shr", "sar", "rol", "ror", "shld", "shrd"]
                               + ["rcl", "rcr"] * ("c" in self.flags))
        size = self.rng.choice(SIZES[2:] if len(stem) == 4 else SIZES)
        count = self.rng.choice([None, 0, 1, size * 8 - 1])
        if count is None:
            self.fixed("c", 1)
        filler = [self.readable(size)] if len(stem) == 4 else []
        self.lines.append(f"{stem}{SUFFIX[size]} " + ", ".join(
            ["%%cl" if count is None else f"${count}", *filler, self.register(size)]))
        if count is None:
            self.flags -= set("co")
        elif count:
            self.flags |= set("co" if stem[0] == "r" else "czso")
            self.flags -= set("o" * (count != 1))

    def count_bits(self):
        stem, flags = self.rng.choice(
            [("bsf", "z"), ("bsr", "z"), ("lzcnt", "cz"), ("tzcnt", "cz"), ("popcnt", "czso")])
        size = self.rng.choice(SIZES[1:])
        # To scan zero gives an undefined result.
        source = self.add("r", size, value="value() | 16" if stem[0] == "b" else "value()")
        self.emit(stem, size, self.spell(source, size), self.register(size))
        self.flags = set(flags)

    def multiply(self):
        size = self.rng.choice(SIZES)
        stem = self.rng.choice(["mul", "imul", "div", "idiv"])
        low = self.fixed("a", max(size, 2))
        high = self.fixed("d", size) if size > 1 else None
        if stem.endswith("mul"):
            self.emit(stem, size, self.readable(size))
            self.flags = set("co")
            return
        # A small dividend and a positive divisor never trap.
        self.emit("and", max(size, 2), "$127", self.spell(low, max(size, 2)))
        if high:
            self.emit("xor", size, self.spell(high, size), self.spell(high, size))
        self.emit(stem, size, self.spell(self.add("r", size, value="value() % 99 + 1"), size))
        self.flags = set()

    def other(self):
        size = self.rng.choice(SIZES[2:])
        stem = self.rng.choice(["bswap", "crc32", "imul"] + ["adc"] * 3 * ("c" in self.flags))
        sources = [] if stem == "bswap" else [self.readable(size)]
        self.emit(stem, size, *sources, self.register(size))
        self.flags = {"imul": set("co"), "adc": set(ALL_FLAGS)}.get(stem, self.flags)

    def spoil(self):
        """Makes one of the mistakes that people make, which may be harmless here."""
        mistake = self.rng.randrange(6)
        changed = [o for o in self.operands if o.constraint[0] == "+"]
        if mistake == 0:
            for operand in self.operands:
                operand.constraint = operand.constraint.replace("&", "")
        elif mistake == 1 and self.clobbers:
            self.clobbers.remove(self.rng.choice(sorted(self.clobbers)))
        elif mistake == 2 and (unset := sorted(ALL_FLAGS - self.flags)):
            self.operands.append(Operand("unset", "=@cc" + self.rng.choice(unset), 1))
        elif changed:
            operand = self.rng.choice(changed)
            if mistake == 3:
                operand.constraint = operand.constraint.lstrip("+&")
            elif mistake == 4 and operand.constraint in ("+&r", "+r") and not any(
                    f"%[{operand.name}]" in line for line in self.lines):
                operand.size = max(operand.size // 2, 1)
            else:
                operand.constraint = "=" + operand.constraint[1:]

    def function(self, name):
        variables = [o for o in self.operands if not o.place]

        def bind(outputs):
            return ", ".join(f'[{o.name}] "{o.constraint}"({o.place or o.name})'
                             for o in self.operands if o.is_output == outputs)

        text = "\\n".join(self.lines)
        clobbers = ", ".join(f'"{name}"' for name in sorted(self.clobbers))
        return "\n".join([
            f"static void {name}(char *Middle) {{",
            *(f"  uint{o.size * 8}_t {o.name} = {o.value or 0};" for o in variables),
            f'  __asm__ volatile("{text}"',
            f"      : {bind(True)}\n      : {bind(False)}\n      : {clobbers});",
            *(f"  note({o.name});" for o in variables),
            "}\n"])


def generate(seed, spoiled):
    rng = random.Random(seed)
    while True:
        try:
            statement = Statement(rng)
        except Full:
            continue
        if spoiled:
            statement.spoil()
        return statement
