"""Compares litmus tests in AArch64 assembly under Fencepost's arm and herd7.

usage: herd.py FENCEPOST HERD7 LIBDIR FIRST-SEED COUNT

Each test has two threads. One makes two accesses in random forms, with random
barriers, dependencies and accesses to a third cell between them; the other
makes the opposite two. Both tools must give the same outcomes.
"""
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

# x0 and x1 point to the two shared cells, and x2 to the thread's own. w3 holds
# what the thread writes. Its accesses read into w4 and w5. Between them, w6 is
# zero, but may depend on w4. w7 to w9 are free.
READS = [
    "ldr R,[A]", "ldr R,[A]", "ldr R,[A]", "ldar R,[A]", "ldapr R,[A]",
    "ldxr R,[A]", "ldaxr R,[A]"
]
WRITES = ["str V,[A]", "str V,[A]", "str V,[A]", "stlr V,[A]"]
UPDATES = [
    *(f"{name}{order} V,{into},[A]" for name in ("swp", "ldadd", "ldset")
      for order in ("", "a", "l", "al") for into in ("R", "wzr")),
    *(f"mov R,#{expected}; cas{order} R,V,[A]" for expected in (0, 0, 2)
      for order in ("", "a", "l", "al")),
    *(f"{load} R,[A]; {store} w9,V,[A]" for load in ("ldxr", "ldaxr")
      for store in ("stxr", "stlxr") for _ in range(3)),
]
BETWEEN = [
    "dmb ish", "dmb ishld", "dmb ishst", "dsb ishld", "dsb ishst", "isb", "isb",
    "eor w6,w4,w4", "and w6,w4,#4", "sub w6,w4,w4", "lsr w6,w4,#8",
    "mul w6,w4,wzr", "madd w6,wzr,wzr,w4; lsr w6,w6,#8",
    "cmp w4,#9; cset w6,eq", "cmp w4,#9; csetm w6,eq",
    "cmp w4,#9; csel w6,wzr,wzr,eq", "cmp w4,#9; csel w6,w4,wzr,eq",
    "cmp w4,#9; csel w6,w4,wzr,ne; eor w6,w6,w6", "cmp w4,w4; cset w6,cc",
    "cmp w4,#9; csinc w6,wzr,wzr,ne", "cmp w4,#9; cinc w6,w6,eq",
    "tst w4,#8; cset w6,cs", "cbnz w4,L; L:", "cbnz w6,L; L:",
    "tbnz w4,#9,L; L:", "cmp w4,w4; b.cs L; L:", "cmp w4,#0; b.cc L; L:",
    "cbnz w4,L; mov w6,#0; L:", "cbz w4,L; dmb ishst; L:",
    "str w4,[x2]; ldr w7,[x2]; eor w6,w7,w7", "str w6,[x2]; ldr w6,[x2]",
    "str w6,[x2]; ldar w7,[x2]", "str w6,[x2]; ldapr w7,[x2]",
    "ldr w7,[x2,w6,uxtw]", "str wzr,[x2,w6,uxtw]", "stlr wzr,[x2]",
    "stlr wzr,[x2]; ldar w7,[x2]", "swp w6,w6,[x2]", "ldadd w6,w6,[x2]",
    "stadd w6,[x2]; ldr w6,[x2]", "swpl wzr,w7,[x2]; ldapr w7,[x2]",
    "cas w6,wzr,[x2]; eor w6,w6,w6", "casal w6,wzr,[x2]; eor w6,w6,w6",
    "ldxr w7,[x2]; stxr w9,w6,[x2]; ldr w6,[x2]",
    "ldxr w7,[x2]; stxr w9,w6,[x2]; eor w6,w9,w9",
]


def access(rng, writes, cell, result, value):
    forms = UPDATES if rng.random() < .3 else WRITES if writes else READS
    return (rng.choice(forms).replace("A", cell).replace("R", result)
            .replace("V", value))


def threads_of(seed):
    rng = random.Random(seed)
    first, second = rng.random() < .25, rng.random() < .5
    steps = [access(rng, first, "x0", "w4", "w3")]
    steps += [rng.choice(BETWEEN).replace("L", f"L{k}")
              for k in range(rng.choice([1, 1, 2, 2, 3]))]
    use = rng.choice(["address", "data" if second else "address", "none"])
    steps += ["add x8,x1,w6,uxtw" if use == "address" else "mov x8,x1",
              "add w7,w3,w6" if use == "data" else "mov w7,w3",
              access(rng, second, "x8", "w5", "w7")]
    other = ["ldr w4,[x1]" if second and rng.random() < .7 else "str w3,[x1]",
             "dmb ish",
             "ldr w5,[x0]" if first and rng.random() < .7 else "str w3,[x0]"]
    return [[line.strip() for line in "; ".join(each).split(";")]
            for each in (steps, other)]


def by_herd(herd, library, threads, folder):
    rows = [" | ".join(each[k].upper() if k < len(each) else "" for each in threads)
            for k in range(len(threads[0]))]
    (folder / "test.litmus").write_text(
        "AArch64 test\n{ 0:X0=x; 0:X1=y; 0:X2=z; 0:X3=1; 1:X0=x; 1:X1=y; 1:X3=2; }\n"
        "P0 | P1 ;\n" + "".join(row + " ;\n" for row in rows) +
        "locations [0:X4; 0:X5; 1:X4; 1:X5; x; y;]\nexists (x=9)\n")
    # A few tests would take herd7 many minutes.
    run = subprocess.run(
        ["timeout", "10", herd, "-set-libdir", library, folder / "test.litmus"],
        capture_output=True, text=True, check=False)
    return {" ".join(re.findall(r"=(\d+);", line))
            for line in run.stdout.splitlines() if line.startswith("0:X4")}


def program_of(seeds):
    def function(name, lines, me):
        start = [f"mov x{k},%{k + 2}" for k in range(3)]
        start += [f"mov w3,#{me + 1}", "mov w4,#0", "mov w5,#0", "mov w6,#0"]
        text = "; ".join(start + lines + ["mov %w0,w4", "mov %w1,w5"])
        clobbers = "".join(f'"x{k}", ' for k in range(10))
        return (f'static void *{name}(void *Unused) {{ __asm__ volatile("{text}"'
                f' : "=r"(Seen[{me}][0]), "=r"(Seen[{me}][1])'
                f' : "r"(&X), "r"(&Y), "r"(&Z) : {clobbers}"cc", "memory"); return 0; }}\n')

    text = ("#include <pthread.h>\n#include <stdio.h>\n#include <stdlib.h>\n"
            "static int X, Y, Z, Seen[2][2];\n")
    for seed in seeds:
        for me, lines in enumerate(threads_of(seed)):
            text += function(f"side{me}_{seed}", lines, me)
    table = ", ".join(f"{{side0_{seed}, side1_{seed}}}" for seed in seeds)
    return text + f"static void *(*const Sides[][2])(void *) = {{{table}}};\n" + r"""
int main(int Count, char **Words) {
  pthread_t Threads[2];
  for (int K = 0; K < 2; K++)
    pthread_create(&Threads[K], 0, Sides[atoi(Words[1])][K], 0);
  for (int K = 0; K < 2; K++)
    pthread_join(Threads[K], 0);
  printf("<%d %d %d %d %d %d>", Seen[0][0], Seen[0][1], Seen[1][0], Seen[1][1], X, Y);
}
"""


def main():
    fencepost, herd, library = sys.argv[1:4]
    seeds = range(int(sys.argv[4]), int(sys.argv[4]) + int(sys.argv[5]))
    judged = wrong = 0
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "tests.c").write_text(program_of(seeds))
        subprocess.run([fencepost + "-cc", "--target=aarch64-linux-gnu",
                        folder / "tests.c", "-o", folder / "tests"], check=True)
        for index, seed in enumerate(seeds):
            expected = by_herd(herd, library, threads_of(seed), folder)
            if not expected:
                continue
            run = subprocess.run(
                [fencepost, "run", "--model=arm", "--outcomes", "--self-check",
                 folder / "tests", "--", str(index)],
                capture_output=True, text=True, check=False)
            found = set(re.findall(r"<([\d ]+)>", run.stdout))
            judged += 1
            if found != expected or run.returncode:
                wrong += 1
                print(f"seed {seed}: misses {sorted(expected - found)}, "
                      f"adds {sorted(found - expected)} {run.stderr}",
                      *("  " + "; ".join(each) for each in threads_of(seed)),
                      sep="\n", flush=True)
    print(f"{wrong} of {judged} differ; herd7 cannot run {len(seeds) - judged}")
    return bool(wrong)


if __name__ == "__main__":
    sys.exit(main())
