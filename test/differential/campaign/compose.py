"""Composes a small program that uses the C library, from a seed.

A feature makes statements for the current thread, and may wish for others in
another thread: whoever waits wishes for a wake-up. Features leave holes that
other features fill, so that any wait meets any lock, back-off and observer.

Most programs are correct, since a failure hides all outcomes. What a program
can observe goes into its outcome, and not into assertions.
"""

import json
import random
import re

from locks import LOCKS

# Calls that leave everything as it was, most of them by failing.
IDLE_CALLS = [
    "pthread_mutex_trylock(&held_mutex);", "pthread_spin_trylock(&held_spin);",
    "pthread_mutex_timedlock(&held_mutex, &invalid);",
    "pthread_rwlock_tryrdlock(&held_rwlock);",
    "pthread_rwlock_trywrlock(&held_rwlock);", "sem_trywait(&empty);",
    "sem_timedwait(&empty, &invalid);",
    "{ int count; sem_getvalue(&empty, &count); }",
    "pthread_cond_signal(&idle_cond);", "pthread_cond_broadcast(&idle_cond);",
    "pthread_once(&done_once, nothing);", "pthread_getspecific(key);",
    "FUTEX(delay, WAKE_PRIVATE, 1, 0);", "FUTEX(delay, WAIT_PRIVATE, 9, 0);",
    "sched_yield();", "free(malloc(1));",
]

# Calls on an object of the thread's own: before, between and after two accesses.
OWN_MUTEX = "pthread_mutex_t own = PTHREAD_{}_MUTEX_INITIALIZER_NP;\n"
LOCK, UNLOCK = "pthread_mutex_lock(&own);", "pthread_mutex_unlock(&own);"
OWN_CALLS = [
    (OWN_MUTEX.format("RECURSIVE") + LOCK, LOCK, UNLOCK + UNLOCK),
    (OWN_MUTEX.format("RECURSIVE") + LOCK + LOCK, UNLOCK, UNLOCK),
    (OWN_MUTEX.format("ERRORCHECK") + LOCK, LOCK, UNLOCK),
    (OWN_MUTEX.format("ERRORCHECK") + LOCK, UNLOCK, ""),
    (OWN_MUTEX.format("ERRORCHECK"), UNLOCK, ""),
    (OWN_MUTEX.format("ERRORCHECK"), "pthread_mutex_destroy(&own);", ""),
    ("pthread_spinlock_t own;\npthread_spin_init(&own, 0);\n"
     "pthread_spin_lock(&own);", "pthread_spin_unlock(&own);", ""),
    ("sem_t own;\nsem_init(&own, 0, 0);", "sem_destroy(&own);", ""),
    ("sem_t own;\nsem_init(&own, 0, 0);", "sem_post(&own);", ""),
    ("pthread_cond_t own = PTHREAD_COND_INITIALIZER;",
     "pthread_cond_destroy(&own);", ""),
    ("pthread_barrier_t own;\npthread_barrier_init(&own, 0, 1);",
     "pthread_barrier_wait(&own);", ""),
]

# `N` stands for a counter. Two of these fail in their third round.
DELAY = "for (unsigned i = 0; i < {}; i++) PAUSE;"
BACK_OFFS = [
    "PAUSE;", "sched_yield();", "usleep(1);", "nanosleep(&moment, 0);",
    DELAY.format("N") + "\nif (N < 2) N++;", DELAY.format("N") + "\nN = N * 2 + 1;",
    DELAY.format("pauses[N]") + "\nN = 1;", DELAY.format("pauses[N++ % 2]"),
    DELAY.format("pauses[N < 1 ? N : 1]") + "\nN++;",
    DELAY.format("pauses[N]") + "\nN++;", DELAY.format("2 / (2 - N)") + "\nN++;",
    "if (++N == 2) { sched_yield(); N = 0; }", "if (N++ > 1) usleep(1); else PAUSE;",
    "usleep(N);\nif (N < 2) N++;",
]

# Updates of a counter in memory, each with the counter. `N` stands for an amount.
TALLIES = [("laps += N;", "laps"), ("mine += N;", "mine"),
           ("ADD(shared_laps, N);", "LOAD(shared_laps, RELAXED)"),
           ("STORE(shared_laps, LOAD(shared_laps, RELAXED) + N, RELAXED);",
            "LOAD(shared_laps, RELAXED)"),
           ("usleep(mine += N);", "mine"), ("ignore_round(mine += N);", "mine"),
           ("note_round(mine += N);", "mine")]

# Spins of MAX tries. Each runs the hole and counts in N, until DONE.
SPINS = [
    "for (N = 0; N < MAX; N++) {\nif (DONE) break;\n@\n}",
    "for (N = 1; N <= MAX && !(DONE); N++) {\n@\n}",
    "N = 0;\nwhile (!(DONE) && ++N < MAX) {\n@\n}",
    "N = MAX;\nwhile (N-- && !(DONE)) {\n@\n}",
    "for (N = 0; N < most_tries; N++) {\n@\nif (DONE) break;\n}",
    "for (N = 0; N != MAX; N++) {\nif (DONE) break;\nif (N == 4) {\n@\n}\n}",
]

IDENTITIES = ["pthread_self()", "pthread_self()", "&errno", "&mine", "gettid()"]


def hole(before, body, after):
    return [[f"{before}\n@\n{after}", body]]


class Composer:
    LANGUAGE = "c"
    # The methods that make statements, and how often each is drawn.
    FEATURES = {
        "critical": 3, "flag_wait": 4, "poll": 6, "reopen": 3, "condition": 6,
        "bare_signal": 3, "semaphore": 3, "futex": 4, "contend": 5,
        "barrier": 1, "once": 1,
        "key": 1, "errno_loop": 2, "hidden_loop": 1, "identity": 2, "buffering": 5,
        "tally": 2, "lap_count": 2, "bounded_spin": 3, "last_value": 2,
    }
    LOCK_NAMES = ["mutex", "mutex", "checked", "checked", "recursive", "spin", "spin",
                  "rwlock", "preferring", "preferring", "permit", "taken",
                  "futex_lock", "block"]
    IDLE_CALLS = IDLE_CALLS
    OWN_CALLS = OWN_CALLS

    def __init__(self, seed, features):
        self.random = random.Random(f"{self.LANGUAGE}.{seed}")
        self.names = 0
        self.wanted = []
        # The locks of the program. Lock I guards dataI, readyI and waitersI.
        self.slots = []
        self.held = []
        self.identity_text = self.pick(IDENTITIES)
        self.features = features + self.random.choices(
            list(self.FEATURES), self.FEATURES.values(),
            k=self.pick([1, 1, 2]) - bool(features))

    def pick(self, choices):
        return self.random.choice(choices)

    def chance(self, probability):
        return self.random.random() < probability

    def maybe(self, probability, make):
        return make() if self.chance(probability) else []

    def local(self, letter="r"):
        self.names += 1
        return f"{letter}{self.names}"

    # Accesses.

    def load(self, var=None):
        order = self.pick(["RELAXED", "RELAXED", "ACQUIRE", "SEQ_CST"])
        return [f"{self.local()} = LOAD({var or self.pick('xy')}, {order});"]

    def store(self, var=None, value=None):
        order = self.pick(["RELAXED", "RELEASE", "RELEASE", "SEQ_CST"])
        return [f"STORE({var or self.pick('xy')}, {value or self.pick([1, 2])}, "
                f"{order});"]

    def access(self):
        return self.pick([self.load, self.store])()

    def fence(self):
        return ["__atomic_thread_fence(__ATOMIC_SEQ_CST);"]

    def idle_call(self):
        return [self.pick(self.IDLE_CALLS)]

    def buffering(self):
        """Store buffering, with a call between each store and its load."""
        def side(mine, theirs):
            before, call, after = calls
            return [[f"{{\n{before}\n@\n{call}\n@\n{after}\n}}",
                     [f"STORE({mine}, 1, RELEASE);"],
                     [f"{self.local()} = LOAD({theirs}, ACQUIRE);"]]]

        calls = self.pick(self.OWN_CALLS + [("", each, "") for each in self.IDLE_CALLS])
        self.wanted.append(lambda: side("y", "x"))
        return side("x", "y")

    # Locks.

    def slot(self, suits=lambda lock: True):
        """A suitable lock that the thread may take now: mostly one in use."""
        def fits(name):
            lock = LOCKS[name]
            return suits(lock) and (name not in self.held or lock.reenters)

        old = list(filter(fits, self.slots))
        new = [name for name in self.LOCK_NAMES
               if fits(name) and name not in self.slots]
        if len(self.slots) < 2 and new and not (old and self.chance(0.85)):
            self.slots.append(self.pick(new))
            return len(self.slots) - 1
        return self.slots.index(self.pick(old)) if old else None

    def lock(self, slot, writes=True):
        lock = LOCKS[self.slots[slot]]
        if lock.reader and not writes and self.chance(0.8):
            return lock.reader
        return lock

    def inside(self, slot, make):
        """Statements to run while the lock is held."""
        if self.lock(slot).sealed:
            return []
        self.held.append(self.slots[slot])
        statements = make()
        self.held.pop()
        return statements

    def hold(self, slot, body, writes=True, retries=0.15):
        """Takes the lock for certain, perhaps by trying again and again."""
        lock = self.lock(slot, writes)
        attempt = self.pick([lock.attempt] + [lock.timed or lock.attempt] * 2)
        if not attempt or not self.chance(retries):
            return hole(lock.take, body, lock.release)
        return [[f"while (!({attempt})) {{\n@\n}}\n@\n{lock.release}",
                 self.maybe(0.4, self.back_off), body]]

    def attempt(self, slot, body, writes=True):
        lock = self.lock(slot, writes)
        if not lock.attempt:
            return self.hold(slot, body, writes)
        attempt = self.pick([lock.attempt] * 3 + [lock.timed or lock.attempt])
        return hole(f"if (({self.local()} = {attempt})) {{", body,
                    f"{lock.release}\n}}")

    def critical(self):
        slot = self.slot()
        if slot is None:
            return self.access()
        writes = self.chance(0.6)
        body = [f"data{slot}++;" if writes else f"{self.local()} = data{slot};"]
        if len(self.held) < 2:
            body += self.maybe(0.3, lambda: self.inside(
                slot, self.pick([self.access, self.critical])))
        return self.pick([self.hold, self.hold, self.attempt])(slot, body, writes)

    def probes(self, slot):
        """Tries that can tell how often another thread took the lock."""
        return [piece for _ in range(self.pick([1, 2, 3]))
                for piece in self.attempt(slot, [], self.chance(0.3))]

    def contend(self):
        """Retries a lock that another thread holds while it looks on."""
        def holder():
            writes = not (self.lock(slot).reader and self.chance(0.8))
            lock = self.lock(slot) if writes else self.lock(slot).reader
            looks = self.inside(slot, self.access)
            if not writes:
                looks = [piece for _ in range(self.pick([2, 4, 4]))
                         for piece in hole(f"if (({self.local()} = {lock.attempt})) {{",
                                           [], f"{lock.release}\n}}")]
            return hole(lock.take, looks, lock.release)

        shared = self.chance(0.4)
        slot = self.slot(lambda lock: lock.reader if shared else lock.attempt)
        if slot is None:
            return self.access()
        self.wanted.append(holder)
        self.wanted += [lambda: self.probes(slot)] * self.chance(0.25)
        return self.hold(slot, [f"data{slot}++;"], retries=1)

    # Loops.

    def back_off(self):
        if self.chance(0.06):
            self.wanted.append(lambda: ["delay = 1;"])
            return [self.pick([DELAY.format("delay"), "usleep(delay);"])]
        counter = self.local("v")
        return [self.pick(BACK_OFFS).replace("N", counter)]

    def aside(self):
        """Something for a round to do. None of it keeps a loop from being steady."""
        def count():
            rounds = self.local()
            return [f"if ({rounds} < 2) {rounds}++;"]

        def lock():
            slot = self.slot(lambda lock: not (lock.sealed and self.held))
            return [] if slot is None else self.hold(slot, [], False, retries=0)

        return self.pick([self.back_off] * 5 + [
            self.idle_call, self.fence, self.load, count, lock,
            lambda: self.store(value=1)])()

    def loop(self, done, look="", sleep="", aside=None, steady=True, limit=0.08):
        """Runs `look`, and `sleep` and an aside, until `done` after a look."""
        head = f"for (;;) {{\n{look}\nif ({done}) break;"
        if not look:
            head = f"while (!({done})) {{"
        if self.chance(limit):
            head += f"\nif (++{self.local()} == 2) break;"
        aside = self.maybe(0.45, self.aside) if aside is None else aside
        return hole(f"{head}\n{'ROUND;' * steady}\n{sleep}", aside,
                    "}" + "\nLEFT;" * steady)

    def answer(self, wake, observe=None, doubt=0.12):
        """Wishes for a thread that ends a wait, perhaps after looking on. A few
        never end it, or only if they have seen the waiter."""
        def waker():
            before = self.maybe(0.5, observe) if observe else []
            before += self.maybe(0.2, self.store)
            if doubtful:
                return before + hole("if (LOAD(z, SEQ_CST)) {", wake(), "}")
            return before + wake()

        doubtful = self.chance(doubt)
        self.wanted.append(waker)
        return ["STORE(z, 1, SEQ_CST);"] * doubtful

    def flag_wait(self):
        order = self.pick(["RELAXED", "ACQUIRE"])
        return self.answer(lambda: self.store("flag", 1)) + self.loop(
            f"LOAD(flag, {order})", aside=self.aside() + self.maybe(0.3, self.aside))

    def await_ready(self, slot):
        return self.answer(lambda: self.hold(slot, [f"ready{slot} = 1;"]),
                           lambda: self.probes(slot) if self.chance(0.5) else [], 0.25)

    def poll(self):
        slot, seen = self.slot(), self.local("v")
        lock = self.lock(slot, writes=False)
        look = f"{lock.take}\n{seen} = ready{slot};\n{lock.release}"
        tries = bool(lock.attempt) and self.chance(0.2)
        if tries:
            attempt = self.pick([lock.attempt, lock.timed or lock.attempt])
            look = (f"{seen} = 0;\nif ({attempt}) "
                    f"{{\n{seen} = ready{slot};\n{lock.release}\n}}")
        return self.await_ready(slot) + self.loop(seen, look, steady=not tries)

    def reopen(self):
        """Holds the lock at the loop's head, and lets go of it in each round."""
        slot = self.slot()
        lock = self.lock(slot)
        return self.await_ready(slot) + [[
            f"{lock.take}\nwhile (!ready{slot}) {{\n{lock.release}\nROUND;\n@\n"
            f"{lock.take}\n}}\nLEFT;\n@\n{lock.release}",
            self.maybe(0.4, self.aside), [f"data{slot}++;"] * self.chance(0.5)]]

    # Counters, and other values that a loop carries.

    def counting_wait(self, step, after):
        wait = self.loop("LOAD(flag, ACQUIRE)", sleep=step, limit=0,
                         aside=self.maybe(0.3, self.aside))
        return self.answer(lambda: self.store("flag", 1), self.access) + wait + after

    def tally(self):
        """A wait that counts its rounds in memory, which may decide something."""
        update, value = self.pick(TALLIES)
        update = update.replace("N", self.pick("12"))
        self.wanted += [lambda: [update]] * self.chance(0.3)
        return self.counting_wait(update, self.maybe(0.4, lambda: [self.pick([
            f"{self.local()} = {value} > 1;", f"assert({value} < 2);",
            f'printf("%u ", {value});'])]))

    def lap_count(self):
        """As tally, for a local."""
        laps = self.local("v")
        uses = [f"ignore_round({laps});", f"note_round({laps});",
                f"(LOAD(x, RELAXED) ? note_round : ignore_round)({laps});",
                TALLIES[2][0].replace("N", laps), f"mine = {laps};"]
        step = f"{laps}++;\n" + self.pick(uses) * self.chance(0.7)
        return self.counting_wait(step, [self.pick(uses + [f'printf("%u ", {laps});'])] +
                                  self.maybe(0.3, lambda: [f"{self.local()} = mine > 1;"]))

    def bounded_spin(self):
        def work():
            return [f"if (LOAD(flag, RELAXED) == 2) {self.local()}++;"]

        def writer():
            return [piece for _ in range(self.pick([1, 2, 3]))
                    for piece in self.store(self.pick(["flag", "flag", "x"]))]

        count, tries = self.local("v"), self.pick("456")
        done = self.pick([
            "LOAD(flag, ACQUIRE) == 1", "LOAD(flag, RELAXED) == 1",
            "LOAD(flag, SEQ_CST) == 1", "LOAD(flag, ACQUIRE) || !LOAD(x, ACQUIRE)",
            "LOAD(flag, RELAXED) == LOAD(flag, RELAXED)", "SWAP(flag, 0, ACQ_REL) == 1",
            "LOAD(flag, RELAXED) == 1 && SWAP(flag, 1, ACQUIRE) == 2",
            "!sem_trywait(&events)"])
        self.wanted.append((lambda: ["sem_post(&events);"]) if "sem" in done else writer)
        spin = re.sub(r"\bN\b", count, self.pick(SPINS))
        spin = spin.replace("MAX", tries).replace("DONE", done)
        body = self.maybe(0.5, self.pick([work, work, self.aside, self.fence,
                                          lambda: ["mine++;"]]))
        seen = self.pick([f"{count} == {tries}", f"{count} < {tries}", f"{count} > 1",
                          f"{count} + 1", "0"])
        return self.maybe(0.3, self.store) + [[spin, body]] + \
            [f"{self.local()} = {seen};"] + self.maybe(0.4, self.load)

    def last_value(self):
        """A loop that carries what it read last into its next round."""
        def writer():
            return self.maybe(0.4, self.store) + [
                piece for value in (1, 2, 3) for piece in self.store("word", value)]

        self.wanted.append(writer)
        seen = self.local(self.pick("rv"))
        look = f"{seen} = LOAD(word, {self.pick(['RELAXED', 'ACQUIRE'])});"
        head = self.pick([f"{seen} != 3", f"{seen} != 3 && {seen} != 2"])
        tail = look
        if self.chance(0.5):
            head, tail = (f"!__atomic_compare_exchange_n(&word, &{seen}, {seen} + 4, "
                          f"{self.pick('01')}, __ATOMIC_ACQ_REL, "
                          f"__ATOMIC_{self.pick(['RELAXED', 'ACQUIRE'])})"), ""
        body = self.maybe(0.4, self.pick([
            self.aside, lambda: [f"{self.local()} |= 1 << {seen} % 3;"]]))
        return hole(f"{look}\nwhile ({head}) {{", body, f"{tail}\n}}") + \
            self.maybe(0.5, self.load)

    # Sleeping waits.

    def condition_calls(self):
        """A lock, and the wait, the timed wait and the two wake-ups that go with
        it; or None."""
        slot = self.slot(lambda lock: lock.native)
        if slot is None:
            return None
        both = f"&cond{slot}, &{self.lock(slot).native}"
        return (slot, f"pthread_cond_wait({both})",
                f"pthread_cond_timedwait({both}, DEADLINE)",
                [f"pthread_cond_{name}(&cond{slot});" for name in ("signal", "broadcast")])

    def bare_signal(self):
        """Waits for an atomic flag, whose setter need not hold the mutex."""
        return self.condition(atomic=True)

    def condition(self, atomic=False):
        def observe():
            if counted == "atomic":
                return [piece for _ in range(self.pick([1, 4, 4]))
                        for piece in self.load("sleepers")]
            if counted:
                return [piece for _ in range(self.pick([1, 2])) for piece in
                        self.hold(slot, [f"{self.local()} = {count};"], retries=0)]
            return self.probes(slot)

        def wake():
            signal = [self.pick(signals)] * self.chance(0.93)
            if counted and self.chance(0.5):
                asked = "LOAD(sleepers, SEQ_CST)" if counted == "atomic" else count
                signal = hole(f"if ({asked}) {{", signal, "}")
            change = self.store("flag", 1) if atomic else [f"ready{slot} = 1;"]
            start = ["sem_wait(&announced);"] * announces
            if atomic and counted != "plain" and self.chance(0.85):
                # The signal is lost if it comes between a look and a sleep.
                passing = self.hold(slot, [], retries=0)
                return start + self.pick([passing + change] * 2 + [change + passing]) + \
                    self.maybe(0.5, self.fence) + signal
            if counted == "plain" or self.chance(0.5):
                return start + self.hold(slot, change + signal)
            return start + self.hold(slot, change) + signal

        calls = self.condition_calls()
        if not calls:
            return self.flag_wait()
        slot, wait, timed_wait, signals = calls
        timed = self.chance(0.25 if atomic else 0.5)
        announces = self.chance(0.75 if atomic else 0.15)
        counted = self.pick([None] * (5 if atomic else 1) + ["plain", "atomic"])
        count = f"waiters{slot}"
        up, down = {None: ("", ""), "plain": (f"{count}++;", f"{count}--;"),
                    "atomic": ("ADD(sleepers, 1);", "ADD(sleepers, -1);")}[counted]
        sleep = f"{timed_wait if timed else wait};"
        if timed and self.chance(0.15):
            sleep = f"if (({self.local()} = !!({timed_wait}))) break;"
        elif self.chance(0.7):
            sleep, up, down = f"{up}\n{sleep}\n{down}", "", ""
        aside = self.maybe(0.2, lambda: self.inside(slot, self.aside))
        loop = self.loop("LOAD(flag, SEQ_CST)" if atomic else f"ready{slot}",
                         sleep=sleep, aside=aside)
        body = ["sem_post(&announced);"] * announces + hole(up, loop, down)
        return self.answer(wake, observe) + self.hold(slot, body, retries=0.05)

    def semaphore(self):
        def observe():
            return self.load("sleepers") + self.maybe(0.5, lambda: self.load("sleepers"))

        attempt = self.pick(["", "sem_trywait(&events)",
                             "sem_timedwait(&events, DEADLINE)"])
        counted = bool(attempt) and self.chance(0.3)
        start = self.answer(lambda: ["sem_post(&events);"], observe if counted else None)
        if counted:
            got = self.local("v")
            return start + self.loop(
                got, f"ADD(sleepers, 1);\n{got} = !{attempt};\nADD(sleepers, -1);")
        return start + (self.loop(f"!{attempt}") if attempt else ["sem_wait(&events);"])

    def futex(self):
        def scope():
            return usual if self.chance(0.85) else self.pick(["", "_PRIVATE"])

        def wake_call():
            call = f"FUTEX(word, WAKE{self.pick(['', '_BITSET'])}{scope()}, " \
                f"{self.pick([1, 9])}, 0);"
            return [f"{self.local()} = {call}" if self.chance(0.4) else call]

        def wake():
            call = wake_call()
            if counted and self.chance(0.6):
                call = hole("if (LOAD(sleepers, SEQ_CST)) {", call, "}")
            return self.store("word", 1) + call

        def observe():
            look = (lambda: self.load("sleepers")) if counted else wake_call
            return look() + self.maybe(0.5, look)

        usual, counted = self.pick(["", "_PRIVATE"]), self.chance(0.3)
        command, timeout = self.pick([("WAIT", "0"), ("WAIT", "0"), ("WAIT_BITSET", "0"),
                                      ("WAIT", "&moment")])
        sleep = f"FUTEX(word, {command}{scope()}, 0, {timeout});"
        if counted:
            sleep = f"ADD(sleepers, 1);\n{sleep}\nADD(sleepers, -1);"
        elif self.chance(0.2):
            sleep = f"if ({sleep[:-1]}) {self.local()} |= errno == EAGAIN ? 1 : 2;"
        return self.answer(wake, observe) + self.loop(
            "LOAD(word, ACQUIRE)", sleep=sleep, aside=self.maybe(0.2, self.aside))

    # The other primitives.

    def barrier(self):
        def side():
            result = f"{self.local()} = !!" if self.chance(0.7) else ""
            return self.maybe(0.6, self.store) + [
                f"{result}pthread_barrier_wait(&barrier);"] + \
                self.maybe(0.6, self.load)

        self.wanted.append(side)
        return side()

    def once_call(self):
        return "pthread_once(&once, initialise);"

    def once(self):
        def side():
            return [f"{self.once_call()}\n{self.local()} = initialised;"]

        self.wanted.append(lambda: self.maybe(0.5, self.store) + side())
        return side() + self.maybe(0.5, self.load)

    def key(self):
        def get():
            return [f"{self.local()} = (unsigned long)pthread_getspecific(key);"]

        self.wanted.append(lambda: get() + self.load("z"))
        return [f"pthread_setspecific(key, (void *){self.pick([1, 2])});"] + get()

    def errno_loop(self):
        """A loop that only a change of errno ends."""
        call, code = self.pick([
            ("sem_trywait(&tokens);", "EAGAIN"), ("sem_trywait(&empty);", "EAGAIN"),
            ("sem_timedwait(&tokens, DEADLINE);", "ETIMEDOUT"),
            ("FUTEX(delay, WAIT_PRIVATE, 9, 0);", "EAGAIN"),
            ("nanosleep(&invalid, 0);", "EINVAL"),
            ('strtol("99999999999999999999", 0, 10);', "ERANGE")])
        if self.chance(0.3):
            wait = self.answer(lambda: self.store("flag", 1)) + \
                self.loop("LOAD(flag, ACQUIRE)", sleep=call, aside=[])
            return hole("errno = 0;", wait, f"{self.local()} = errno == {code};")
        return hole("errno = 0;", self.loop(f"errno == {code}", sleep=call, aside=[],
                                            steady=False), "") + self.access()

    def hidden_loop(self):
        """A loop that only a change of the thread's own state ends."""
        done, step = self.pick([
            ("mine >= 2", "mine++;"),
            ("pthread_getspecific(key)", "pthread_setspecific(key, (void *)1);")])
        return self.loop(done, sleep=step, steady=False) + self.access()

    def identity(self):
        """Whether the last thread to pass here had this one's identity."""
        def side():
            me = f"(unsigned long){self.identity_text}"
            return [f"{self.local()} = SWAP(owner, {me}, ACQ_REL) == {me};"]

        self.wanted.append(side)
        return side()

    # Threads.

    def threads(self):
        """Blocks that answer each other's wishes."""
        threads = [[] for _ in range(self.pick([2, 2, 2, 2, 3]))]
        for number, feature in enumerate(self.features):
            index = number and self.random.randrange(len(threads))
            threads[index] += getattr(self, feature)() + self.maybe(0.25, self.access)
            others = threads[:index] + threads[index + 1:]
            while self.wanted:
                thread = self.pick(others)
                place = self.pick([0, 0, len(thread)])
                thread[place:place] = self.wanted.pop()()
        for thread in threads:
            if not thread:
                thread += self.pick([self.access, self.critical])()
        return threads

    def program(self):
        threads = self.threads()
        # The first thread, which has the first feature, may run twice.
        twins = len(threads) == 2 and self.chance(0.4 if len(self.features) == 1 else 0.05)
        spawns = [{"thread": thread, "count": 1 + (twins and not index)}
                  for index, thread in enumerate(threads)]
        self.random.shuffle(spawns)
        # A thread that starts after a join may inherit an identity.
        later = []
        if "identity" in self.features and self.chance(0.7):
            later = [{"thread": self.identity(), "count": 1, "body": []}]
        main = []
        if spawns[-1]["count"] == 1 and self.chance(0.35):
            main = spawns.pop()["thread"]
        for spawn in spawns:
            main = [{**spawn, "body": main}]
        program = {"language": self.LANGUAGE, "main": main + later}
        if any(LOCKS[name].reader for name in self.slots):
            # Two loops can keep a read-write lock from a sleeper without ever
            # waking it, so no loop is steady.
            program = json.loads(re.sub("ROUND;|LEFT;", "", json.dumps(program)))
        return program
