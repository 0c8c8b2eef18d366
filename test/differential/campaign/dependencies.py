"""Makes programs for arm and riscv: a ring of threads, each of which joins its
first access to its last by a dependency, by something that only looks like one,
or by nothing. Most rings are load buffering.
"""

import itertools

from generate import LOADS, STORES, UPDATES, Generator, op
from program import CARRIERS, walk


def opaque(tree):
    """The same value, of which a compiler knows nothing. It may remove a dependency
    that cannot change the result. The threads' argument is zero."""
    return ["+", tree, "arg"]


def nought(tree):
    """Zero, computed from a small value."""
    return [">>", opaque(tree), 30]


class RingGenerator(Generator):
    # The methods that change how a value comes from the first access.
    DETOURS = {"carried": 5, "decoyed": 3, "overwritten": 1, "selected": 4,
               "picked": 4, "forwarded": 4, "reread": 2, "exchanged": 3, "compared": 4,
               "read_again": 2, "gathered": 2}
    # Those that make the thread's last access from it.
    USES = {"unused": 7, "data": 7, "address": 5, "table": 2, "control": 3,
            "guarded": 2, "address_before": 2, "fenced": 3, "awaiting": 2,
            "asserted": 1, "ordered": 3}
    # Those that add to a finished thread.
    EXTRAS = {"second_write": 4, "second_read": 3, "under_mutex": 2,
              "under_spin_lock": 1}
    FEATURES = [*DETOURS, *USES, *EXTRAS]

    def __init__(self, seed, features, without=()):
        super().__init__(seed, [])
        self.favoured, self.without = features, without
        self.strength = self.pick([0, 0, 0.15, 0.4])
        self.values = itertools.cycle([1, 2, 3])
        self.first = self.last = "x"
        self.last_kind = "W"
        self.senders = set()  # The threads that must also store to p0.

    def draw(self, weights):
        names = [name for name in weights if name not in self.without]
        favoured = [name for name in names if name in self.favoured]
        if favoured and self.chance(0.6):
            return getattr(self, self.pick(favoured))
        return getattr(self, self.random.choices(names, [weights[n] for n in names])[0])

    def order(self, orders):
        """Mostly relaxed, since any other order hides a dependency."""
        return self.pick(orders) if self.chance(self.strength + 0.1) else "relaxed"

    def touch(self, var, kind, value=None):
        """One statement that reads var if kind is "R", or else writes it."""
        value = next(self.values) if value is None else value
        if self.chance(0.12):
            return self.update(var, self.pick(["add", "exchange"]), value)
        if self.chance(0.08):
            return self.cas(var, self.pick([0, 0, 1]), value)
        order = "plain" if self.chance(0.1) else self.order(LOADS if kind == "R" else STORES)
        return self.load(var, order) if kind == "R" else self.store(var, order, value)

    def cas(self, var=None, expected=None, value=None):
        cas = super().cas(var, expected, value)
        cas[0]["weak"] &= "weak" not in self.without
        return cas

    def scratch(self):
        """A variable outside the ring, which other threads seldom use."""
        return self.pick(["d", "e"] if self.chance(0.2) else ["de"[self.depth % 2]])

    def holds(self, tree):
        return [self.pick(["==", "!=", "!="]), opaque(tree), self.pick([0, 0, 1, 2, 7])]

    # Detours. Each takes an expression, and gives statements and a new one.

    def assign(self, value, **fields):
        statement = op("set", reg=self.register(), value=value, **fields)
        return [statement], statement["reg"]

    def carried(self, tree):
        return self.assign(tree, via=self.pick(CARRIERS), beside=1)

    def decoyed(self, tree):
        """The value travels beside the one that is used."""
        return self.assign(1, via=self.pick(CARRIERS), beside=tree)

    def overwritten(self, tree):
        statements, reg = self.assign(tree)
        return statements + [op("set", reg=reg, value=1)], reg

    def alternatives(self, tree):
        """A condition and two values, of which some come from the expression."""
        if self.chance(0.7):
            return [], self.holds(tree), *self.pick([(1, 2), (2, 1)])
        load = self.load(self.scratch(), "relaxed")
        return load, self.holds(load[0]["reg"]), *self.pick([(tree, 3), (3, tree)])

    def selected(self, tree):
        before, *operands = self.alternatives(tree)
        statements, reg = self.assign(["?", *operands])
        return before + statements, reg

    def picked(self, tree):
        before, cond, one, other = self.alternatives(tree)
        otherwise, reg = self.assign(other)
        branch = op("if", cond=cond, body=[op("set", reg=reg, value=one)])
        if self.chance(0.5):
            return before + otherwise + [branch], reg
        return before + [{**branch, "other": otherwise}], reg

    def forwarded(self, tree):
        """Through shared memory, where another write may come between."""
        var = self.scratch()
        statements = self.store(var, self.pick(["plain", "relaxed"]), tree)
        if self.chance(0.25):
            statements[0].update(value=1, index=nought(tree))
        if self.chance(0.2):
            statements += self.store(var, "relaxed", 2)
        statements += self.load(var, self.pick(["relaxed", "relaxed", "acquire"]))
        return statements, statements[-1]["reg"]

    def reread(self, tree):
        """Two reads of one variable, of which only the first depends."""
        var = self.pick([self.first, self.scratch()])
        loads = self.load(var, "relaxed") + self.load(var, "relaxed")
        loads[0]["index"] = nought(tree)
        return loads[self.pick([0, 1]):], loads[1]["reg"]

    def read_again(self, tree):
        """The first access may be an update, whose own write this then sees."""
        load = self.load(self.first)
        return load, load[0]["reg"]

    def gathered(self, tree):
        """A second value from the thread before, which is read only after the first."""
        self.senders.add(self.depth - 1)
        load = self.load("p0", "relaxed")
        return [op("if", cond=["!=", opaque(tree), 0], body=load)], load[0]["reg"]

    def read_back(self, statements, *results):
        """One of an update's results, or a load of what it left."""
        if self.chance(0.35):
            statements += self.load(statements[0]["var"], self.pick(LOADS))
            return statements, statements[-1]["reg"]
        return statements, statements[0][self.pick(results)]

    def exchanged(self, tree):
        statements = self.update(self.scratch(), self.pick(["add", "exchange"]), tree)
        statements[0]["order"] = self.pick(["relaxed", self.pick(UPDATES)])
        return self.read_back(statements, "reg")

    def compared(self, tree):
        expected, value = self.pick([(tree, 1), (nought(tree), 1), (0, tree), (1, tree)])
        statements = self.cas(self.scratch(), expected, value)
        statements[0]["order"] = self.pick(["relaxed", self.pick(UPDATES)])
        return self.read_back(statements, "reg", "ok")

    # Uses. Each takes an expression, and gives the thread's last statements.

    def unused(self, tree):
        return self.touch(self.last, self.last_kind)

    def data(self, tree):
        if self.last_kind == "R":
            return self.address(tree)
        return self.touch(self.last, "W", self.pick([
            tree, ["+", tree, 1], ["+", nought(tree), next(self.values)]]))

    def address(self, tree):
        return [{**self.unused(tree)[0], "index": nought(tree)}]

    def table(self, tree):
        """An address that does vary."""
        access = {**self.touch("t0", self.pick("RW"))[0], "index": ["&", tree, 1]}
        return [access] + self.pick([self.unused, self.data])(access.get("reg", tree))

    def control(self, tree):
        """The branch has ended before the access."""
        return [op("if", cond=self.holds(tree), body=self.touch(self.scratch(), self.pick("RW")))
                ] + self.unused(tree)

    def guarded(self, tree):
        return [op("if", cond=self.holds(tree), body=self.unused(tree),
                   other=self.unused(tree) if self.chance(0.4) else [])]

    def address_before(self, tree):
        access = self.touch(self.scratch(), self.pick("RW"))[0]
        return [{**access, "index": nought(tree)}] + self.unused(tree)

    def fenced(self, tree):
        return self.fence() + self.unused(tree)

    def ordered(self, tree):
        """An access with a strong order, perhaps after another."""
        def strong(var, kind):
            access = self.touch(var, kind)[0]
            orders = {"load": LOADS, "store": STORES}.get(access["op"], UPDATES)
            return [{**access, "order": self.pick(orders[1:])}]

        between = strong(self.pick([self.first, self.scratch()]), self.pick("RW"))
        return self.pick([between + self.unused(tree), strong(self.last, self.last_kind),
                          between + strong(self.last, self.last_kind)])

    def awaiting(self, tree):
        """A wait for another thread, on either side of the access."""
        load = self.load(self.pick([self.first, self.first, self.last]))
        wait = [op("loop", body=load, cond=load[0]["reg"])]
        access = self.pick([self.unused, self.data])(tree)
        return self.pick([wait + access, access + wait])

    def asserted(self, tree):
        check = [op(self.pick(["assert", "assert", "assume"]),
                    cond=["!=", opaque(tree), self.pick([1, 2, 3])])]
        access = self.unused(tree)
        return self.pick([check + access, access + check, access + check])

    # Extras. Each takes a thread, and gives a new one.

    def insert(self, thread, statements):
        place = self.random.randint(0, len(thread))
        return thread[:place] + statements + thread[place:]

    def second_write(self, thread):
        return self.insert(thread, self.touch(self.pick([self.last, *self.variables]), "W"))

    def second_read(self, thread):
        return self.insert(thread, self.touch(self.pick([self.first, *self.variables]), "R"))

    def around(self, thread, lock):
        start, end = sorted(self.random.choices(range(len(thread) + 1), k=2))
        return thread[:start] + lock(thread[start:end]) + thread[end:]

    def under_mutex(self, thread):
        return self.around(thread, lambda inside: [
            op("locked", mutex=self.pick([0, 0, 1]), body=inside)])

    def under_spin_lock(self, thread):
        return self.around(thread, lambda inside: self.spin_lock(inside or self.fence()))

    # Threads.

    def thread(self, first_kind, is_simple):
        statements = self.touch(self.first, first_kind)
        if self.chance(0.1):
            statements = self.update(self.first, self.pick(["add", "exchange"]), next(self.values))
        if "reg" not in statements[0]:
            return statements + self.pick([self.fenced] * 3 + [self.ordered] * 2 + [self.unused])(0)
        tree = statements[0][self.pick(["reg", "ok"]) if "ok" in statements[0] else "reg"]
        if is_simple:
            return statements + self.pick([self.data, self.fenced, self.unused])(tree)
        for _ in range(self.pick([0, 1, 1, 1, 2])):
            detour, tree = self.draw(self.DETOURS)(tree)
            statements += detour
        statements += self.draw(self.USES)(tree)
        while self.chance(0.3):
            statements = self.draw(self.EXTRAS)(statements)
        return statements

    def ring(self):
        """Each thread ends on the variable that the next begins with."""
        count = self.pick([2, 2, 2, 2, 3, 3, 4])
        self.variables = "xyzw"[:count]
        joints = ["WR"] * count
        if self.chance(0.4):
            joints[0] = self.pick(["RW", "RW", "WW"])
            if self.chance(0.35):
                joints[1] = self.pick(["RW", "RW", "WW"])
        elaborate = self.random.sample(range(count), self.pick([1, 2]))
        threads = []
        for self.depth in range(count):
            self.first, self.last = self.variables[self.depth - 1], self.variables[self.depth]
            self.last_kind = joints[self.depth][0]
            threads.append(self.thread(joints[self.depth - 1][1],
                                       self.depth not in [0, *elaborate[1:]]))
        for index in sorted(self.senders):
            threads[index][-1:-1] = self.store("p0", "relaxed", next(self.values))
        return threads

    def assemble(self, threads, counts=()):
        """A main thread that runs these, and prints their registers and memory."""
        main = []
        for thread, count in itertools.zip_longest(threads, counts, fillvalue=1):
            main = [op("spawn", thread=thread, count=count, body=main, joins=[*range(count)])]
            if count == 1:
                main[0]["reg"] = self.register()
            else:
                thread.append(op("tally"))
        written = {each["var"] for each in walk(main) if "var" in each and each["op"] != "load"}
        written |= {"t1"} if "t0" in written else set()
        written |= {"sum"} if max(counts, default=1) > 1 else set()
        for var in sorted(written - {"lock"}):
            main += self.load(var, "relaxed")
        return main + [op("print")]

    def program(self):
        threads = self.ring()
        self.random.shuffle(threads)
        return self.assemble(threads, [2] if len(threads) == 2 and self.chance(0.15) else [])


def generate_ring(seed, features=()):
    return RingGenerator(f"ring {seed}", list(features)).program()
