"""The campaign's programs, as data that JSON can hold.

A program is the list of its main thread's statements. A statement is a dict
whose "op" says what it does with its other fields:

  load      reg = var
  store     var = value
  fence
  update    reg = var, and var is exchanged for, added to or or-ed with value
  cas       reg = var, and ok = whether expected was replaced by value
  linked    reg = load-linked var; body; ok = store-conditional of value
  set       reg = value, perhaps `via` one of CARRIERS with `beside` next to it
  choose    reg = a value below count
  assume    of cond
  assert    of cond
  if        cond, then body, else other
  loop      body, until cond or for at most `tries` rounds; every register that
            it assigns, but those in keep, is zeroed as it goes round
  forever   body
  locked    body under mutex; with a reg, a trylock that puts its success there
  monitor   under mutex: `before`; until var is not zero, sleep on its condition
            (perhaps `timed`), or if `yields` unlock, run `between` and lock;
            then body
  signal    the condition of mutex, or broadcast it if `all`
  shared    body under the read-write lock, as a writer if `writes`
  semaphore post, or wait unless `post`
  futex     wait while var is expected, or without that wake all
  section   body between fencepost_enter and fencepost_leave
  atomic    body as an atomic block
  marker    fencepost_noncritical or fencepost_doorway
  swap      exchange the pointer `slot` for a new block that holds value, or for
            null if that is 0; read the old block into reg, and free it
  peek      read the block that `slot` points to into reg
  rank      exchange `owner` for the address of a local, or of a new block if
            `heap`; reg = whether the old address is lower
  tally     add a digest of the thread's registers to `sum`
  print     the thread's registers
  spawn     count threads that run `thread`, with `between` after the first is
            created and body after the last. Those in `joins` are joined in that
            order, with `late` after the first. With a reg, their registers are
            returned into it. Their argument is 0, or their index if `numbered`.

An access with an `index` goes that many elements past var. The index is zero
unless var is "t0", which "t1" follows.

An expression is a number, a register such as "r3", the argument "arg",
[operator, left, right], or ["?", condition, one, other].
"""

import itertools

ORDERS = ["plain", "relaxed", "acquire", "release", "acq_rel", "seq_cst"]

# The variables that share one word, and their bytes in it.
PARTS = {"a": range(0, 1), "b": range(1, 2), "c": range(2, 3),
         "ab": range(0, 2), "bc": range(1, 3), "all": range(0, 4)}

# The bits of each variable.
WIDTHS = {"x": 32, "y": 32, "z": 32, "w": 64,
          **{name: 8 * len(span) for name, span in PARTS.items()},
          "d": 32, "e": 32, "p0": 32, "p1": 32, "lock": 32, "sum": 64,
          "t0": 32, "t1": 32}

# What a value can pass through without leaving its thread.
CARRIERS = ["struct", "copy", "array", "call", "pointer"]

BLOCKS = ["before", "between", "body", "other", "late"]


def overlap(one, other):
    return one == other or bool({*PARTS.get(one, [])} & {*PARTS.get(other, [])})


def walk(block, into_threads=True):
    """Every statement of a block, at any depth."""
    for statement in block:
        yield statement
        for name in BLOCKS + ["thread"] * into_threads:
            yield from walk(statement.get(name, []), into_threads)


def find(block, *ops):
    return [statement for statement in walk(block) if statement["op"] in ops]


def only_picks(branch):
    """Whether an `if` does no more than choose between local values."""
    return all(each["op"] == "if" or each["op"] == "set" and "via" not in each
               for each in walk([branch]))


def mixes_sizes(program):
    variables = {each.get("var") for each in walk(program)}
    return any(overlap(*pair) for pair in itertools.combinations(variables, 2))


def assigned(block):
    """The registers that a thread assigns in a block."""
    return sorted({statement[field] for statement in walk(block, False)
                   for field in ("reg", "ok") if field in statement})


def mentioned(tree):
    """The registers anywhere in a part of a program."""
    if isinstance(tree, str):
        return {tree} if tree[0] == "r" and tree[1:].isdigit() else set()
    if isinstance(tree, dict):
        tree = list(tree.values())
    if isinstance(tree, list):
        return set().union(*map(mentioned, tree))
    return set()


def cleared(loop):
    """The registers that a loop zeroes as it goes round."""
    return [reg for reg in assigned(loop["body"])
            if reg not in loop.get("keep", [])]


def digits(block):
    """An expression whose decimal digits are a thread's registers."""
    number = 0
    for reg in assigned(block):
        number = ["+", ["*", number, 10], reg] if number else reg
    return number


def tally(block):
    """The update that a tally in this thread stands for. It adds a square, so
    that the sum seldom forgets what was added."""
    term = ["+", digits(block), 1]
    return {"op": "update", "var": "sum", "kind": "add", "order": "relaxed",
            "value": ["*", term, term]}


def instances(block, copies=1):
    """Each statement of a program, with the number of threads that run it."""
    for statement in walk(block, False):
        yield statement, copies
        if statement["op"] == "spawn":
            yield from instances(statement["thread"],
                                 copies * statement["count"])


def window(monitor):
    """A loop that does what a round of this monitor does."""
    held = {"op": "locked", "mutex": monitor["mutex"], "body": []}
    return {"body": [held] + monitor.get("between", []) * monitor["yields"]}


def disturbances(program, loop):
    """How many steps of a program can tell that a round of a loop took place
    though it changed nothing: trylocks of a mutex that the round takes, and
    other writes to a variable that it stores to."""
    mutexes = {each["mutex"] for each in find(loop["body"], "locked")}
    stores = find(loop["body"], "store")
    variables = {store["var"] for store in stores}
    count = bool(stores)
    for statement, copies in instances(program):
        if statement["op"] == "locked":
            seen = "reg" in statement and statement["mutex"] in mutexes
        else:
            seen = statement["op"] != "load" and \
                any(overlap(statement.get("var"), each) for each in variables)
            copies -= any(statement is store for store in stores)
        count += copies * seen
    return count
