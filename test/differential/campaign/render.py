"""Writes programs as one C file, whose argument selects the one to run."""

from program import PARTS, assigned, cleared, digits, mentioned, tally

PRELUDE = """\
#include <assert.h>
#include <fencepost.h>
#include <linux/futex.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

unsigned x, y, z, d, e, p0, p1, t[2], lock, *slot, *owner;
unsigned long w, sum;
union {
  unsigned all;
  unsigned char bytes[4];
} word;
pthread_mutex_t mutex[2] = {PTHREAD_MUTEX_INITIALIZER,
                            PTHREAD_MUTEX_INITIALIZER};
pthread_cond_t cond[2] = {PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER};
pthread_rwlock_t rwlock = PTHREAD_RWLOCK_INITIALIZER;
sem_t semaphore;

struct pair {
  unsigned long first, second;
};
// It is recursive so that it is not inlined.
static unsigned long second(unsigned long a, unsigned long b, int depth) {
  return depth ? second(a, b, depth - 1) : b;
}
static void put(unsigned long *to, unsigned long value) { *to = value; }
"""

# Statements that leave {value} in {reg}, by each of the carriers.
CARRY = {
    "struct": ["struct pair local = {{{beside}, {value}}};", "{reg} = local.second;"],
    "copy": ["struct pair local = {{{value}, {beside}}}, copy;", "copy = local;",
             "{reg} = copy.first;"],
    "array": ["unsigned long local[2];", "local[1] = {value};", "local[0] = {beside};",
              "{reg} = local[1];"],
    "call": ["{reg} = second({beside}, {value}, 1);"],
    "pointer": ["unsigned long local[2];", "put(&local[0], {value});",
                "put(&local[1], {beside});", "{reg} = local[0];"],
}

UPDATES = {"add": "__atomic_fetch_add", "or": "__atomic_fetch_or",
           "exchange": "__atomic_exchange_n"}


def expression(tree):
    if isinstance(tree, list) and tree[0] == "?":
        return "({} ? {} : {})".format(*map(expression, tree[1:]))
    if isinstance(tree, list):
        return f"({expression(tree[1])} {tree[0]} {expression(tree[2])})"
    return "(unsigned long)arg" if tree == "arg" else str(tree)


def order(name):
    return f"__ATOMIC_{name.upper()}"


def place(statement):
    var = statement["var"]
    if var not in PARTS:
        name = {"t0": "t[0]", "t1": "t[1]"}.get(var, var)
        return f"(&{name})[{expression(statement['index'])}]" if "index" in statement else name
    kind = {1: "char", 2: "short", 4: "int"}[len(PARTS[var])]
    return f"*(unsigned {kind} *)&word.bytes[{PARTS[var].start}]"


def indent(lines):
    return ["  " + line for line in lines]


def braces(head, lines):
    return [f"{head} {{".strip(), *indent(lines), "}"]


class Function:
    """One thread's routine. Each on_ method gives a statement's lines."""

    def __init__(self, functions, thread):
        self.functions = functions
        self.thread = thread
        self.spawns = 0

    def define(self, returns):
        """Adds the routine to the file, and returns its name."""
        lines = [f"unsigned long {reg} = 0;"
                 for reg in sorted(mentioned(self.thread))]
        lines += self.block(self.thread)
        result = expression(digits(self.thread)) if returns else "0"
        name = f"routine{len(self.functions)}"
        self.functions.append("\n".join(braces(
            f"static void *{name}(void *arg)",
            lines + [f"return (void *){result};"])))
        return name

    def block(self, statements):
        return [line for each in statements
                for line in getattr(self, "on_" + each["op"])(each)]

    def on_load(self, s):
        if s["order"] == "plain":
            return [f"{s['reg']} = {place(s)};"]
        return [f"{s['reg']} = __atomic_load_n(&{place(s)}, "
                f"{order(s['order'])});"]

    def on_store(self, s):
        value = expression(s["value"])
        if s["order"] == "plain":
            return [f"{place(s)} = {value};"]
        return [f"__atomic_store_n(&{place(s)}, {value}, {order(s['order'])});"]

    def on_fence(self, s):
        return [f"__atomic_thread_fence({order(s['order'])});"]

    def on_update(self, s):
        target = f"{s['reg']} = " if "reg" in s else ""
        return [f"{target}{UPDATES[s['kind']]}(&{place(s)}, "
                f"{expression(s['value'])}, {order(s['order'])});"]

    def on_cas(self, s):
        return braces("", [
            f"__typeof__({place(s)}) seen = {expression(s['expected'])};",
            f"{s['ok']} = __atomic_compare_exchange_n(&{place(s)}, &seen, "
            f"{expression(s['value'])}, {int(s['weak'])}, {order(s['order'])}, "
            f"{order(s['failure'])});",
            f"{s['reg']} = seen;"])

    def on_linked(self, s):
        cell = f"(int *)&{place(s)}"
        return [f"{s['reg']} = fencepost_load_linked({cell}, "
                f"{order(s['order'])});",
                *self.block(s["body"]),
                f"{s['ok']} = fencepost_store_conditional({cell}, "
                f"{expression(s['value'])}, {order(s['store'])});"]

    def on_set(self, s):
        if "via" in s:
            return braces("", [
                line.format(reg=s["reg"], value=expression(s["value"]),
                            beside=expression(s["beside"])) for line in CARRY[s["via"]]])
        return [f"{s['reg']} = {expression(s['value'])};"]

    def on_choose(self, s):
        return [f"{s['reg']} = fencepost_choose({s['count']});"]

    def on_assume(self, s):
        return [f"fencepost_assume({expression(s['cond'])});"]

    def on_assert(self, s):
        return [f"assert({expression(s['cond'])});"]

    def on_if(self, s):
        lines = braces(f"if ({expression(s['cond'])})", self.block(s["body"]))
        if s.get("other"):
            lines[-1:] = braces("} else", self.block(s["other"]))
        return lines

    def on_loop(self, s):
        head = "for (;;)"
        if "tries" in s:
            head = f"for (int round = 0; round < {s['tries']}; round++)"
        return braces(head, [
            *self.block(s["body"]), f"if ({expression(s['cond'])})", "  break;",
            *(f"{reg} = 0;" for reg in cleared(s))])

    def on_forever(self, s):
        return braces("for (;;)", self.block(s["body"]))

    def on_locked(self, s):
        mutex = f"&mutex[{s['mutex']}]"
        rest = [*self.block(s["body"]), f"pthread_mutex_unlock({mutex});"]
        if "reg" in s:
            return braces(f"if (({s['reg']} = !pthread_mutex_trylock({mutex})))",
                          rest)
        return [f"pthread_mutex_lock({mutex});", *rest]

    def on_monitor(self, s):
        mutex = f"&mutex[{s['mutex']}]"
        lock, unlock = (f"pthread_mutex_{name}({mutex});"
                        for name in ("lock", "unlock"))
        wait = f"pthread_cond_wait(&cond[{s['mutex']}], {mutex});"
        if s.get("timed"):
            wait = wait.replace("wait", "timedwait").replace(
                ");", ", &(struct timespec){1L << 40, 0});")
        between = self.block(s.get("between", []))
        between += [f"{reg} = 0;" for reg in assigned(s.get("between", []))]
        return [lock, *self.block(s["before"]),
                *braces(f"while (!({s['reg']} = {place(s)}))",
                        [unlock, *between, lock] if s["yields"] else [wait]),
                *self.block(s["body"]), unlock]

    def on_signal(self, s):
        call = "broadcast" if s["all"] else "signal"
        return [f"pthread_cond_{call}(&cond[{s['mutex']}]);"]

    def on_shared(self, s):
        return [f"pthread_rwlock_{'wr' if s['writes'] else 'rd'}lock(&rwlock);",
                *self.block(s["body"]), "pthread_rwlock_unlock(&rwlock);"]

    def on_semaphore(self, s):
        return [f"sem_{'post' if s['post'] else 'wait'}(&semaphore);"]

    def on_futex(self, s):
        request = "FUTEX_WAKE, 99"
        if "expected" in s:
            request = f"FUTEX_WAIT, {expression(s['expected'])}"
        return [f"syscall(SYS_futex, &{place(s)}, {request}, 0, 0, 0);"]

    def on_section(self, s):
        return ["fencepost_enter(0);", *self.block(s["body"]),
                "fencepost_leave(0);"]

    def on_atomic(self, s):
        return ["fencepost_atomic_begin();", *self.block(s["body"]),
                "fencepost_atomic_end();"]

    def on_marker(self, s):
        return [f"fencepost_{s['name']}();"]

    def on_swap(self, s):
        fresh = ["unsigned *block = 0;"]
        if s["value"]:
            fresh = ["unsigned *block = malloc(sizeof *block);",
                     f"*block = {expression(s['value'])};"]
        return braces("", [
            *fresh,
            f"block = __atomic_exchange_n(&slot, block, {order(s['order'])});",
            *braces("if (block)", [f"{s['reg']} = *block;", "free(block);"])])

    def on_peek(self, s):
        return braces("", [
            f"unsigned *block = __atomic_load_n(&slot, {order(s['order'])});",
            "if (block)", f"  {s['reg']} = *block;"])

    def on_rank(self, s):
        mine = "malloc(sizeof *mine)" if s["heap"] else "&(unsigned){0}"
        return braces("", [
            f"unsigned *mine = {mine};",
            "unsigned *old = __atomic_exchange_n(&owner, mine, "
            "__ATOMIC_RELAXED);",
            f"{s['reg']} = old && (unsigned long)old < (unsigned long)mine;"])

    def on_tally(self, s):
        return self.on_update(tally(self.thread))

    def on_print(self, s):
        regs = assigned(self.thread)
        text = " ".join(f"{reg}=%lu" for reg in regs)
        return [f'printf("{text}\\n"{"".join(", " + reg for reg in regs)});']

    def on_spawn(self, s):
        routine = Function(self.functions, s["thread"]).define("reg" in s)
        self.spawns += 1
        ids = f"threads{self.spawns}"
        lines = [f"pthread_t {ids}[{s['count']}];"]
        for index in range(s["count"]):
            argument = index if s.get("numbered") else 0
            lines.append(f"pthread_create(&{ids}[{index}], 0, {routine}, "
                         f"(void *){argument});")
            lines += self.block(s.get("between", []) * (index == 0))
        lines += self.block(s["body"])
        for index in s["joins"]:
            if "reg" in s:
                lines += braces("", [
                    "void *result;", f"pthread_join({ids}[{index}], &result);",
                    f"{s['reg']} = {s['reg']} * 1000 + (unsigned long)result;"])
            else:
                lines.append(f"pthread_join({ids}[{index}], 0);")
            lines += self.block(s.get("late", []) * (index == s["joins"][0]))
        return lines


def render(programs):
    """The first program runs if there is no argument."""
    functions = []
    names = [Function(functions, each).define(False) for each in programs]
    if len(names) == 1:
        main = [f"{names[0]}(0);"]
    else:
        main = [f"static void *(*const programs[])(void *) = "
                f"{{{', '.join(names)}}};",
                "int index = 0;",
                "for (const char *c = argc > 1 ? argv[1] : \"\"; *c; c++)",
                "  index = index * 10 + *c - '0';", "programs[index](0);"]
    main.insert(0, "sem_init(&semaphore, 0, 0);")
    functions.append("\n".join(braces("int main(int argc, char **argv)", main)))
    return "\n\n".join([PRELUDE.strip(), *functions]) + "\n"
