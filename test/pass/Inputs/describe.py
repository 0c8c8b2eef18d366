"""Prints instrumented IR with its tables decoded, for FileCheck.

Each use of a site becomes <kind, details, file:line:column, live slots>, and
each table of variables is listed at the end with its types spelt out.
"""

import os
import re
import sys

KINDS = "load store update cmpxchg fence range call loop locals refusal".split()
ORDERS = "plain relaxed acquire release acq_rel seq_cst".split()
UPDATES = ("xchg add sub and nand or xor max min umax umin "
           "fadd fsub fmax fmin").split()
FLAGS = "volatile weak assembly probe variadic".split()
COUNTER_FLAGS = {9: "idle", 10: "printed", 11: "counts"}
SITE_BYTES = 40

lines = sys.stdin.read().splitlines()
tables = dict(re.findall(r"^(@fencepost\.\S+) = private .*?constant (.*)",
                         "\n".join(lines), re.M))


def rows(name):
    """The rows of a table, each as a list of names, numbers and None."""
    found = []
    for row in re.findall(r"\{ ([^{}]*) \}", tables.get(name, "")):
        fields = [field.split() for field in row.split(", ")]
        if len(fields[0]) > 1:
            found.append([value(field[1]) for field in fields])
    return found


def value(word):
    if word == "null":
        return None
    return word if word.startswith("@") else int(word)


def text(name):
    match = re.search(r'c"(.*)\\00"', tables[name])
    return match.group(1) if match else ""


def position(name):
    file, _, function, outer, line, column, system = rows(name)[0]
    here = f"{os.path.basename(text(file))}:{line}:{column} in {text(function)}"
    here += " (system)" if system else ""
    return here + (" from " + position(outer) if outer else "")


def site(match):
    row = rows("@fencepost.sites")[int(match.group(1) or 0) // SITE_BYTES]
    where, name, _, live, size, kind, order, failure, update, flags, _ = row
    words = [KINDS[kind]]
    if KINDS[kind] == "update":
        words.append(UPDATES[update])
    if size and KINDS[kind] != "call":
        words.append(str(size))
    if kind <= KINDS.index("range"):
        words.append(ORDERS[order])
    if KINDS[kind] == "cmpxchg":
        words.append(ORDERS[failure])
    words += [flag for bit, flag in enumerate(FLAGS) if flags >> bit & 1]
    if "--counters" in sys.argv:
        words += [flag for bit, flag in COUNTER_FLAGS.items() if flags >> bit & 1]
    if name:
        words.append(f'"{text(name)}"')
    return f"<{' '.join(words)}, live {live}, {position(where)}>"


def shape(name):
    if not name:
        return "?"
    element, members, size, _, form = rows(name)[0]
    if element:
        return f"[{shape(element)} in {size}]"
    if members:
        return "{" + ", ".join(map(variable, rows(members))) + "}"
    return ["int", "uint", "float", "ptr"][form] + str(size)


def variable(row):
    name, type_name, place, _ = row
    offset = f"+{place}" if isinstance(place, int) else ""
    return f"{text(name)}{offset}: {shape(type_name)}"


for line in lines:
    if re.match(r"!|@fencepost\.|\s*#dbg|;|source_filename", line):
        continue
    line = re.sub(r",? !dbg !\d+", "", line)
    line = line.replace(" nonnull", "")
    print(re.sub(r"ptr getelementptr [a-z ]*\(i8, ptr @fencepost\.sites, "
                 r"i64 (\d+)\)|ptr @fencepost\.sites", site, line))
for table in tables:
    if kind := re.match(r"@fencepost\.(variables|locals)", table):
        for entry in rows(table):
            print(f"{kind.group(1)}: {variable(entry)}")
