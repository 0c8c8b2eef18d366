"""Prints a C program that runs each modelled instruction on many values.

Built plainly, it prints a digest for each statement. Built with -DDIGESTS=FILE,
it asserts that its digests are those in the file.
"""
import random

CONDITIONS = "eq ne hs cs lo cc mi pl vs vc hi ls ge lt gt le".split()
UPDATES = "swp ldadd ldclr ldeor ldset ldsmax ldsmin ldumax ldumin".split()
ORDERS = ["", "a", "l", "al"]

PROGRAM = """\
#include <assert.h>
#include <stdint.h>
#include <stdio.h>

static const uint64_t Values[] = {
    0, 1, 37, 0x80, 0x7fffffff, 0x80000000, 0xffffffff, INT64_MAX,
    1ULL << 63, -1, 0x9e3779b97f4a7c15};
enum { Count = sizeof Values / sizeof *Values };

// D is the result, and A and B are the sources. Cell is at [%%3].
#define STATEMENT(NAME, TEXT)                                         \\
  static uint64_t NAME(uint64_t D, uint64_t A, uint64_t B) {          \\
    _Alignas(16) uint64_t Cell[2] = {B, ~A};                          \\
    __asm__ volatile(TEXT : "+&r"(D) : "r"(A), "r"(B), "r"(Cell)      \\
                     : "cc", "memory", "x4", "x5", "x6", "x7");       \\
    return D + 3 * Cell[0] + 5 * Cell[1];                             \\
  }
%s
static uint64_t (*const Statements[])(uint64_t, uint64_t, uint64_t) = {%s};

int main(void) {
  for (unsigned S = 0; S < sizeof Statements / sizeof *Statements; S++) {
    uint64_t Digest = 0;
    for (unsigned K = 0; K < Count * Count; K++) {
      uint64_t D = Values[K * 7 %% 13 %% Count];
      Digest ^= Statements[S](D, Values[K / Count], Values[K %% Count]);
      Digest = (Digest ^ Digest >> 29) * 0x100000001b3 + 1;
    }
#ifdef DIGESTS
    static const uint64_t Digests[] = {
#include DIGESTS
    };
    if (Digest != Digests[S])
      printf("statement%%u differs", S);
    assert(Digest == Digests[S]);
#else
    printf("%%#lx,\\n", Digest);
#endif
  }
}
"""


def arithmetic(r, bits):
    d, a, b = (f"%{r}{n}" for n in range(3))
    flags = "; ".join(f"cset w4, {c}; add %0, x4, %0, lsl #1" for c in ["mi", "eq", "cs", "vs"])

    def amount():
        return random.randrange(1, bits)

    for name in "add sub and orr eor bic orn eon mul mneg lsl lsr asr ror".split():
        yield f"{name} {d}, {a}, {b}"
    for name in "adds subs ands bics".split():
        yield f"{name} {d}, {a}, {b}; {flags}"
    for name in "adc adcs sbc sbcs".split():
        yield f"cmp {d}, {a}; {name} {d}, {a}, {b}; {flags}"
    yield f"cmp {a}, {b}; ngcs {d}, {a}; {flags}"
    yield f"cbz {a}, .+12; hint #1; mvn {d}, {d}; eor {r}4, {a}, {a}; cbnz {r}4, ."
    yield f"and {r}4, {a}, #7; add {d}, {d}, {b}; subs {r}4, {r}4, #1; b.pl . - 8"
    for name in "cmp cmn tst".split():
        yield f"{name} {a}, {b}; {flags}"
        yield f"{name} {a}, #1; {flags}"
    yield f"cmp {a}, #-1; {flags}"
    yield f"negs {d}, {a}; {flags}"
    for name in "mov mvn neg clz rbit rev".split():
        yield f"{name} {d}, {a}"
    for name in "lsl lsr asr ror".split():
        yield f"{name} {d}, {a}, #{amount()}"
        yield f"eor {d}, {a}, {b}, {name} #{amount()}"
    for name in "uxtb uxth uxtw sxtb sxth sxtw".split():
        yield f"sub {d}, {a}, %w2, {name} #{random.randrange(5)}"
        if r == "x" or not name.endswith("w"):
            yield f"{name} {d}, %w1"
    for name in "madd msub".split():
        yield f"{name} {d}, {a}, {b}, {d}"
    for name in "ubfx sbfx bfi bfxil ubfiz".split():
        lowest = amount()
        yield f"{name} {d}, {a}, #{lowest}, #{random.randint(1, bits - lowest)}"
    for name in "movz movn movk".split():
        yield f"{name} {d}, #0xbeef, lsl #{bits - 16}"
    yield f"add {d}, {a}, #5, lsl 12; and {d}, {d}, #0xffff0"
    yield f"and {d}, {a}, #~0xff; add {d}, {d}, #1 + 6 | 3 * 2 << 1 ^ 9 - -(7 & 5 - 1)"
    yield f"mov {d}, #(1 << 16); sub {d}, {d}, {a}; orr {d}, {d}, {r}zr"
    for condition in CONDITIONS:
        select = random.choice("csel csinc csinv csneg".split())
        yield f"cmp {a}, {b}; {select} {d}, {d}, {b}, {condition}"
        yield f"cmp {a}, {b}; b.{condition} 1f; mvn {d}, {d}; 1:"
    for name in "cinc cinv cneg".split():
        yield f"cmp {a}, {b}; {name} {d}, {a}, {random.choice(CONDITIONS)}"
    yield f"cmp {a}, {b}; csetm {d}, lt"
    for name in "ccmp ccmn".split():
        yield f"cmp {d}, {a}; {name} {a}, {b}, #{random.randrange(16)}, hi; {flags}"
    for test in [f"cbz {a}", f"cbnz {a}", f"tbz {a}, #{bits - 1}", f"tbnz {a}, #2"]:
        yield f"{test}, .Lskip%=; mvn {d}, {d}; .Lskip%=:"
    yield f"and {r}4, {a}, #7; 1: add {d}, {d}, {b}; subs {r}4, {r}4, #1; bpl 1b"


def accesses(r, size):
    d, a = f"%{r}0", f"%{r}1"
    for name in "ldr ldar ldapr ldxr ldaxr".split():
        yield f"{name}{size} {d}, [%3]"
    for name in "str stlr".split():
        yield f"{name}{size} {a}, [%3]"
    yield f"ldur{size} {d}, [%3, #8]; stlur{size} {a}, [%3, #8]"
    yield f"mov w4, #8; ldr{size} {d}, [%3, w4, uxtw]; str{size} {a}, [%3, x4]"
    yield (f"1: ldaxr{size} {d}, [%3]; add {r}4, {d}, {a};"
           f"stlxr{size} w5, {r}4, [%3]; cbnz w5, 1b")
    yield f"ldxr{size} {r}4, [%3]; clrex; stxr{size} %w0, {a}, [%3]"
    for name in UPDATES:
        yield f"{name}{random.choice(ORDERS)}{size} {a}, {d}, [%3]"
    yield f"st{random.choice(UPDATES[1:])[2:]}l{size} {a}, [%3]"
    yield f"cas{random.choice(ORDERS)}{size} {d}, {a}, [%3]"
    if size:
        yield f"ldrs{size} %w0, [%3]"
        yield f"ldapurs{size} %x0, [%3]"
    else:
        yield f"ldp {d}, {r}4, [%3]; stp {r}4, {a}, [%3]"
        for load, store in [("ldxp", "stlxp"), ("ldaxp", "stxp")]:
            yield (f"1: {load} {r}4, {d}, [%3]; {store} w5, {a}, {r}4, [%3];"
                   "cbnz w5, 1b")
        yield (f"ldp {r}4, {r}5, [%3]; eor {r}5, {r}5, {d}; mov {r}6, {a}; mov {r}7, #9;"
               f"caspal {r}4, {r}5, {r}6, {r}7, [%3]; sub {d}, {r}4, {r}5")


def main():
    random.seed(1)
    texts = [*arithmetic("w", 32), *arithmetic("x", 64), "ldrsw %0, [%3, #4]"]
    for r, size in [("w", "b"), ("w", "h"), ("w", ""), ("x", "")]:
        texts += accesses(r, size)
    names = [f"statement{n}" for n in range(len(texts))]
    lines = [f'STATEMENT({name}, "{text}")' for name, text in zip(names, texts)]
    print(PROGRAM % ("\n".join(lines), ", ".join(names)))


main()
