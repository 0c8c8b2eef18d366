"""Makes a small program from a seed.

Each program draws on just a few features, so that they meet each other often.
"""

import itertools
import random

from program import PARTS, WIDTHS, assigned, find, walk

LOADS = ["relaxed", "acquire", "seq_cst"]
STORES = ["relaxed", "release", "seq_cst"]
FENCES = ["acquire", "release", "acq_rel", "seq_cst"]
UPDATES = ["relaxed"] + FENCES

# The methods of Generator that make statements, and how often each is drawn. One
# of weight 0 comes only with --feature.
FEATURES = {
    "fence": 5, "update": 6, "cas": 5, "branch": 5, "plain": 6, "message": 8,
    "wait": 6, "wait_for_two": 3, "wait_remembering": 2, "wait_storing": 2,
    "wait_exchanging": 2, "retry": 2, "spin_lock": 3, "flag_lock": 2,
    "mutex": 4, "trylock": 2, "poll": 2, "monitor": 3, "heap": 3, "nested": 2,
    "atomic": 4, "linked": 2, "choose": 1, "assume": 1, "check": 2, "print": 1,
    "rank": 1, "wait_twice": 2, "shared": 2, "semaphore": 2, "futex": 2,
    "sizes": 3, "wait_for_either": 0,
}


def op(name, /, **fields):
    return {"op": name, **fields}


def spread(value, var):
    """The value in each byte of a part of the shared word."""
    return value * int("01" * len(PARTS.get(var, [0])), 16)


class Generator:
    def __init__(self, seed, features):
        self.random = random.Random(seed)
        self.registers = 0
        self.depth = 0
        self.previous = None
        self.readable = []  # The current thread's registers with small values.
        self.wanted = []  # Statements for another thread to run.
        self.variables = self.pick(["x", "xy", "xy", "xy", "xyz", "xyz", "ab",
                                    "abw"])
        self.strength = self.pick([0, 0, 0.2, 0.4, 0.7])
        self.features = features + self.random.choices(
            list(FEATURES), FEATURES.values(), k=self.pick([1, 2, 2, 3, 4]))
        if "sizes" in self.features:
            self.variables = [self.pick(["ab", "all"]), *self.random.sample(
                [*PARTS, "b", "x"], self.pick([1, 2, 2, 3]))]

    def pick(self, choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def register(self, readable=True):
        self.registers += 1
        name = f"r{self.registers}"
        self.readable += [name] * readable
        return name

    def order(self, orders):
        if self.chance(self.strength):
            return "seq_cst"
        return self.pick(orders[:-1])

    def variable(self):
        """Mostly not the one before, since reordering needs two."""
        for _ in range(2):
            name = self.pick(self.variables)
            if name != self.previous:
                break
        self.previous = name
        return name

    def value(self):
        if self.readable and self.chance(0.2):
            return ["+", self.pick(self.readable), self.pick([0, 1])]
        return self.pick([0, 1, 1, 1, 2, 2, 3])

    def test(self, reg=None):
        return [self.pick(["==", "!="]), reg or self.pick(self.readable),
                self.pick([0, 0, 1, 2])]

    # Single accesses.

    def load(self, var=None, order=None):
        return [op("load", reg=self.register(), var=var or self.variable(),
                   order=order or self.order(LOADS))]

    def operand(self, var, value):
        """Unless it is given, one that may change each part of a word."""
        if value is None and var in PARTS and self.chance(0.7):
            return spread(self.pick([1, 2, 3]), var)
        return self.value() if value is None else value

    def store(self, var=None, order=None, value=None):
        var = var or self.variable()
        return [op("store", var=var, value=self.operand(var, value),
                   order=order or self.order(STORES))]

    def fence(self):
        return [op("fence", order=self.pick(FENCES + ["seq_cst"] * 2))]

    def maybe_fence(self, probability=0.25):
        return self.fence() if self.chance(probability) else []

    def update(self, var=None, kind=None, value=None):
        var = var or self.variable()
        return [op("update", var=var, value=self.operand(var, value),
                   kind=kind or self.pick(["add", "add", "exchange", "or"]),
                   reg=self.register(), order=self.order(UPDATES))]

    def cas(self, var=None, expected=None, value=None):
        if expected is None:
            expected = self.pick([0, 0, 1, self.value()])
        var = var or self.variable()
        return [op("cas", var=var, expected=expected,
                   value=self.operand(var, value),
                   reg=self.register(), ok=self.register(),
                   weak=self.chance(0.3), order=self.order(UPDATES),
                   failure=self.order(LOADS))]

    def plain(self, var=None):
        var = var or self.pick(["d", "d", "e", self.variable()])
        return self.pick([self.load, self.store])(var, "plain")

    def access(self):
        return self.pick([self.load, self.store])()

    sizes = access

    def increment(self, var):
        load = self.load(var, "plain")
        return load + self.store(var, "plain", ["+", load[0]["reg"], 1])

    # Choices and checks.

    def some_read(self):
        return [] if self.readable and self.chance(0.7) else self.load()

    def branch(self):
        return self.some_read() + [op("if", cond=self.test(),
                                      body=self.block(1),
                                      other=self.block(self.pick([0, 0, 1])))]

    def choose(self):
        return [op("choose", reg=self.register(), count=self.pick([2, 3]))]

    def assume(self):
        return self.some_read() + [op("assume", cond=self.test())]

    def check(self):
        return self.some_read() + self.load() + [
            op("assert", cond=["||", self.test(self.readable[-1]),
                               self.test(self.readable[-2])])]

    def print(self):
        return self.some_read() + [op("print")]

    def message(self):
        """Reads data after a flag, which an update may have passed on."""
        flag, data = self.random.sample("xyz", 2)
        kind = self.pick(["plain", "relaxed", "relaxed"])

        def send():
            relay = self.own_block(lambda: self.update(flag, "add", 1))
            style = self.pick(["direct", "direct", "own relay", "other relay"])
            if style == "other relay":
                return self.spawn(relay, publish())
            return publish() + relay * (style == "own relay")

        def publish():
            fence = self.maybe_fence(0.35)
            order = "relaxed" if fence or self.chance(0.3) else "release"
            return self.store(data, kind, 2) + fence + self.store(flag, order, 1)

        self.wanted.append(send)
        fence = self.maybe_fence(0.25)
        load = self.load(flag, "relaxed" if fence or self.chance(0.2)
                         else "acquire")
        return load + fence + [
            op("if", cond=load[0]["reg"], body=self.load(data, kind))]

    # Loops.

    def awaited(self, var=None, order=None):
        """A load, and a test of it that some thread will probably satisfy."""
        load = self.load(var, order)
        value = self.pick([1, 1, 2])
        self.wanted.append(lambda: self.store(load[0]["var"], order, value))
        reg = load[0]["reg"]
        return load, self.pick([["!=", reg, 0], ["!=", reg, 0],
                                ["==", reg, value]])

    def aside(self):
        """Something else for a waiting loop to do in each round."""
        return self.pick([
            self.fence, self.load, self.choose, self.check, self.assume,
            lambda: self.load("d", "plain"), lambda: self.cas(None, 1, 2),
            lambda: [op("locked", mutex=0, body=self.load())],
            lambda: [op("swap", value=0, reg=self.register(), order="acq_rel")],
            lambda: self.some_read() + [
                op("if", cond=self.test(), body=self.store(value=1))]])()

    def wait(self):
        plain = "plain" in self.features and self.chance(0.5)
        load, cond = self.awaited(order="plain" if plain else None)
        aside = self.aside() if self.chance(0.5) else []
        loop = op("loop", body=self.pick([load + aside, aside + load]),
                  cond=cond)
        if self.chance(0.15):
            loop["tries"] = self.pick([2, 3])
        return [loop]

    def wait_for_two(self):
        first, left = self.awaited()
        second, right = self.awaited()
        if self.chance(0.5):
            second = [op("if", cond=self.pick([left, ["==", left, 0]]),
                         body=second)]
        return [op("loop", body=first + second,
                   cond=[self.pick(["&&", "||", "||"]), left, right])]

    def wait_for_either(self):
        """Each round reads a second cell only if the first keeps it waiting."""
        first, left = self.awaited()
        var = self.pick([v for v in "xyz" if v != first[0]["var"]])
        second, right = self.awaited(var)
        if self.chance(0.4):
            second = self.cas(var, self.pick([1, 1, 2]), 0)
            right = second[0]["ok"]
        return [op("loop", cond=["||", left, right], body=first + [
            op("if", cond=["==", left, 0], body=second)])]

    def wait_twice(self):
        inner = self.wait()
        load, cond = self.awaited()
        return [op("loop", body=self.pick([inner + load, load + inner]),
                   cond=cond)]

    def wait_remembering(self):
        load, cond = self.awaited()
        memory = self.register()
        note = op("set", reg=memory,
                  value=self.pick([1, ["+", load[0]["reg"], 1]]))
        return [op("loop", cond=cond, keep=[memory], body=load + [
            op("if", cond=["==", cond, 0], body=[note])])]

    def wait_storing(self):
        var = self.variable()
        order = "plain" if self.chance(0.15) else None
        body = self.store(var, order, self.pick([1, 2]))
        if self.chance(0.3):
            body += self.store(var, order, 0)
        load, cond = self.awaited()
        return [op("loop", cond=cond,
                   body=self.pick([body + load, load + body]))]

    def wait_exchanging(self):
        var = self.variable()
        self.wanted.append(lambda: self.store(var, value=2))
        body = self.update(var, *self.pick([("exchange", 0), ("exchange", 1),
                                            ("add", 0), ("or", 1)]))
        return [op("loop", body=body, cond=["&", body[0]["reg"], 2])]

    def retry(self):
        load = self.load()
        var, old = load[0]["var"], load[0]["reg"]
        cas = self.cas(var, old, ["+", old, 1])
        note = self.store(None, self.pick(["plain", "relaxed"]), old) if self.chance(0.4) else []
        if self.chance(0.5):
            return [op("loop", body=load + note + cas, cond=cas[0]["ok"])]
        self.readable.remove(cas[0]["reg"])
        cas[0]["reg"] = old
        return load + [op("loop", body=note + cas, cond=cas[0]["ok"], keep=[old])]

    def linked(self, var=None):
        var = var or self.pick([v for v in self.variables
                                if WIDTHS[v] == 32] or "x")
        reg = self.register()
        pair = op("linked", var=var, reg=reg, order=self.order(LOADS),
                  body=self.access() if self.chance(0.3) else [],
                  value=["+", reg, self.pick([0, 1, 1])], ok=self.register(),
                  store=self.pick(["relaxed", "release"]))
        if self.chance(0.4) and not find(pair["body"], "store"):
            return [op("loop", body=[pair], cond=pair["ok"])]
        return [pair]

    # Locks.

    def critical(self):
        if self.chance(0.4):
            return [op("section", body=self.block(self.pick([0, 0, 1])))]
        return self.pick([self.access, lambda: self.increment("e")])()

    def spin_lock(self, inside=None):
        if self.chance(0.5):
            body = self.update("lock", "exchange", 1)
            cond = ["==", body[0]["reg"], 0]
        else:
            body = self.cas("lock", 0, 1)
            cond = body[0]["ok"]
        sound = self.chance(0.8)
        if sound:
            body[0]["order"] = "acquire"
        if self.chance(0.25):
            look = self.load("lock", "relaxed")
            free = ["==", look[0]["reg"], 0]
            if self.chance(0.5):
                body = [op("loop", body=look, cond=free)] + body
            else:
                body = look + [op("if", cond=free, body=body)]
                cond = ["&&", free, cond]
        self.wanted += [self.spin_lock] * self.chance(0.5)
        return [op("loop", body=body, cond=cond)] + \
            (inside or self.critical()) + \
            self.store("lock", "release" if sound else None, 0)

    def flag_lock(self, flags=None):
        mine, theirs = flags or self.random.sample("xy", 2)
        if not flags:
            self.wanted.append(lambda: self.flag_lock((theirs, mine)))
        entry = self.store(mine, value=1) + self.maybe_fence(0.7) + \
            self.load(theirs)
        return entry + [op("if", cond=["==", entry[-1]["reg"], 0],
                           body=self.critical())] + \
            (self.store(mine, value=0) if self.chance(0.5) else [])

    def mutex(self, mutex=None):
        if mutex is None:
            mutex = self.pick([0, 0, 0, 1])
        inside = self.pick([
            self.access, self.critical, lambda: self.plain(f"p{mutex}"),
            lambda: self.increment(f"p{mutex}"), lambda: self.block(1),
            lambda: [op("locked", mutex=1 - mutex, body=self.access())]])
        return [op("locked", mutex=mutex, body=inside())]

    def trylock(self):
        locked = self.mutex(0)
        locked[0]["reg"] = self.register()
        self.wanted.append(lambda: self.mutex(0))
        return locked

    def poll(self):
        self.wanted.append(lambda: [
            op("locked", mutex=0, body=self.store("p0", "plain", 1))])
        load = self.load("p0", "plain")
        return [op("loop", body=[op("locked", mutex=0, body=load)],
                   cond=["!=", load[0]["reg"], 0])]

    def notify(self):
        body = self.pick([self.increment("p0"), self.store("p0", "plain", 1)])
        signal = [op("signal", mutex=0, all=self.chance(0.5))]
        if self.chance(0.5):
            return [op("locked", mutex=0, body=body + signal)]
        return [op("locked", mutex=0, body=body)] + signal * self.chance(0.9)

    def monitor(self):
        self.wanted.append(self.notify)
        body = self.store("p0", "plain", 0) if self.chance(0.3) else []
        before = self.access() if self.chance(0.3) else []
        if self.chance(0.3):
            # Only a thread that gets in during the wait sees the 1.
            before = self.store("p1", "plain", 1)
            body += self.store("p1", "plain", 0)
            self.wanted.append(lambda: [
                op("locked", mutex=0, body=self.load("p1", "plain"))])
        monitor = [op("monitor", mutex=0, var="p0", reg=self.register(),
                      yields=self.chance(0.4), timed=self.chance(0.3),
                      before=before, body=body)]
        if self.chance(0.15):
            return [op("locked", mutex=1, body=monitor)]
        if self.chance(0.15):
            before.append(op("locked", mutex=1, body=self.access()))
        if self.chance(0.3):
            monitor[0]["between"] = self.pick([
                self.load, self.fence, lambda: self.store(value=1),
                lambda: [op("locked", mutex=1, body=self.load())]])()
            self.readable = []
        return monitor

    def shared(self):
        def writer():
            return [op("shared", writes=True, body=self.increment("p1"))]

        if self.chance(0.3):
            return writer()
        self.wanted.append(writer)
        load = self.load("p1", "plain")
        reader = [op("shared", writes=False, body=load)]
        if self.chance(0.4):
            return [op("loop", body=reader, cond=load[0]["reg"])]
        return reader

    def semaphore(self):
        self.wanted.append(lambda: [op("semaphore", post=True)])
        return [op("semaphore", post=False)]

    def futex(self):
        var = self.pick("xy")
        self.wanted.append(
            lambda: self.store(var, value=1) + [op("futex", var=var)])
        load = self.load(var)
        sleep = op("if", cond=["==", load[0]["reg"], 0],
                   body=[op("futex", var=var, expected=0)])
        return [op("loop", body=load + [sleep], cond=load[0]["reg"])]

    def atomic(self):
        if self.chance(0.2):
            load, cond = self.awaited()
            body = load + [op("if", cond=cond, body=self.store())]
            return [op("loop", body=[op("atomic", body=body)], cond=cond)]
        body = []
        for _ in range(self.pick([1, 2, 2, 3])):
            body += self.pick([self.access] * 4 + [self.update, self.plain])()
            if self.readable and self.chance(0.2):
                body[-1:] = [op("if", cond=self.test(), body=body[-1:])]
        return [op("atomic", body=body)]

    def rank(self):
        return [op("rank", reg=self.register(), heap=self.chance(0.5))]

    def heap(self):
        if self.chance(0.15):
            return [op("peek", reg=self.register(), order=self.order(LOADS))]
        self.wanted += [self.heap] * self.chance(0.5)
        order = "acq_rel" if self.chance(0.7) else self.order(UPDATES)
        return [op("swap", value=self.pick([0, 1, 2, 3]), reg=self.register(),
                   order=order)]

    # Threads.

    def block(self, length):
        statements = []
        self.depth += 1
        for _ in range(length):
            fancy = self.depth < 3 and self.chance(0.55)
            feature = self.pick(self.features) if fancy else "access"
            statements += getattr(self, feature)()
        self.depth -= 1
        return statements

    def own_block(self, make):
        """Statements that read none of the current thread's registers."""
        outer, self.readable = self.readable, []
        statements = make()
        self.readable = outer
        return statements

    def spawn(self, thread, body, count=1):
        spawn = op("spawn", thread=thread, count=count, body=body,
                   joins=self.random.sample(range(count), count))
        if count == 1 or self.chance(0.2):
            spawn["reg"] = self.register(readable=False)
        elif assigned(thread) and self.chance(0.7):
            thread.append(op("tally"))
        if count > 1:
            for block in ("between", "late"):
                if self.chance(0.15):
                    spawn[block] = self.access()
            if self.chance(0.1):
                spawn["numbered"] = True
                store = self.store(value=3)
                thread.append(op("if", cond="arg", body=store))
        if self.chance(0.06):
            spawn["joins"].pop()
        return [spawn]

    def nested(self):
        return self.spawn(self.own_block(lambda: self.block(1)),
                          self.block(self.pick([0, 1])), self.pick([1, 1, 2]))

    def mixture(self):
        """Threads of statements drawn from the features."""
        lengths = self.pick([[2, 2], [3, 2], [3, 3], [4, 2], [1, 1, 1],
                             [2, 1, 1], [2, 2, 1], [2, 2, 2], [2, 1, 1, 1]])
        return self.threads_of(lengths)

    def threads_of(self, lengths):
        threads, wishes = [], []
        for index, length in enumerate(lengths):
            threads.append(self.own_block(lambda: self.block(length)))
            wishes += [(index, wish) for wish in self.wanted]
            self.wanted = []
        for index, wish in wishes:
            others = threads[:index] + threads[index + 1:]
            if others and self.chance(0.9):
                thread = self.pick(others)
                place = self.pick([0, self.random.randint(0, len(thread))])
                thread[place:place] = self.own_block(wish)
        return threads

    def cycle(self):
        """A litmus test: each thread ends on the variable that the next begins
        with, and at least one of those two accesses writes."""
        count = self.pick([2, 2, 2, 3, 3, 3, 4])
        self.strength = self.pick([0, 0.3, 0.6, 0.8, 0.9])
        if "sizes" not in self.features:
            self.variables = "xyzw"[:self.pick([2, min(count, 3), count])]
        joints = [(self.variables[i * len(self.variables) // count],
                   self.pick(["WR", "WR", "RW", "RW", "WW"]))
                  for i in range(count)]

        def access(var, kind):
            if self.chance(0.12):
                return self.pick([self.update, self.update, self.cas])(var)
            if kind == "R":
                return self.load(var)
            return self.store(var, value=spread(next(values), var))

        values, blocks = itertools.cycle([1, 2, 3]), []
        for index, (last, kinds) in enumerate(joints):
            first, before = joints[index - 1]
            self.readable = []
            block = access(first, before[1])
            if (first, before[1]) != (last, kinds[0]):
                if self.chance(0.2):
                    block += access(self.pick([first, last]), self.pick("RW"))
                block += self.maybe_fence(0.4) + access(last, kinds[0])
            blocks.append(block)
        self.readable = []
        return blocks

    def endless(self):
        """Threads that take a lock for ever, and store only constants."""
        def noise():
            make = self.pick([list, list, self.load, self.fence,
                              lambda: self.store(value=self.pick([0, 1]))])
            return make()

        def lock(me):
            inside = [op("section", body=noise())]
            if style == "spin":
                return self.spin_lock(inside)
            if style == "mutex":
                return [op("locked", mutex=0, body=inside)]
            mine, theirs = ("p0", "p1") if me else ("p1", "p0")
            looks = self.load(theirs, "acquire") + self.load("lock", "acquire")
            ready = ["||", ["==", looks[0]["reg"], 0],
                     ["!=", looks[1]["reg"], me]]
            return self.store(mine, value=1) + self.maybe_fence(0.7) + \
                self.store("lock", value=me) + self.maybe_fence(0.7) + \
                [op("marker", name="doorway"),
                 op("loop", body=looks, cond=ready)] + inside + \
                self.store(mine, value=0)

        style = self.pick(["spin", "mutex", "peterson", "peterson"])
        program = []
        for me in (0, 1):
            body = [op("marker", name="noncritical")] + noise()
            body += [op("marker", name="doorway")] * (style != "peterson")
            count = 2 if style != "peterson" and self.chance(0.3) else 1
            program = [op("spawn", count=count, joins=list(range(count)),
                          thread=[op("forever", body=body + lock(me))],
                          body=program)]
        return program

    def program(self):
        shape = self.pick(["cycle"] * 10 + ["mixture"] * 20 + ["twins"] * 12 +
                          ["endless"])
        if shape == "endless":
            return self.endless()
        if shape == "twins":
            lengths, counts = self.pick([
                ([2], [2]), ([3], [2]), ([2], [3]), ([1], [4]), ([1, 2], [2, 1]),
                ([2, 1], [2, 1]), ([2, 2], [2, 1]), ([1, 1], [2, 2]),
                ([1, 2], [3, 1])])
            threads = self.threads_of(lengths)
        else:
            threads = self.cycle() if shape == "cycle" else self.mixture()
            counts = [1] * len(threads)
        pairs = self.random.sample(list(zip(threads, counts)), len(threads))
        main = pairs.pop()[0] if pairs[-1][1] == 1 and self.chance(0.3) else []
        for thread, count in pairs:
            main = self.spawn(thread, main, count)
        if self.chance(0.15):
            main = self.store(order=self.pick(["plain", None]), value=1) + main
        used = {each["var"] for each in walk(main)
                if "var" in each and each["op"] != "load"}
        used |= {"sum"} if find(main, "tally") else set()
        for var in sorted(used - {"lock"}):
            main += self.load(var, "relaxed")
        return main + [op("print")]


def is_sensible(program):
    """Whether the program has a meaning that all parties must agree on."""
    spawns = find(program, "spawn")
    abandons = any(len(each["joins"]) < each["count"] for each in spawns)
    if abandons and any(find(each["thread"], "print") for each in spawns):
        return False  # Output after main has returned.
    return not any(find(each["body"], "section")
                   for each in find(program, "section"))


def generate(seed, features=()):
    """The program draws on the given features, besides its own."""
    attempt = 0
    while True:
        program = Generator(f"{seed}.{attempt}", list(features)).program()
        if is_sensible(program):
            return program
        attempt += 1
