// Tests where fences go and how orders are respelt, on parsed snippets.

#include "repair/Sources.h"
#include "repair/Spellings.h"

#include <gtest/gtest.h>

#include <cstdio>
#include <fstream>
#include <unistd.h>

using namespace fencepost;
using namespace fencepost::repair;

namespace {

class Snippet {
public:
  /// Text is C unless Flags say otherwise. An '@' in it marks a position.
  explicit Snippet(std::string Text, std::vector<std::string> Flags = {})
      : Mark(Text.find('@')) {
    std::erase(Text, '@');
    std::string Path =
        testing::TempDir() + "snippet" + std::to_string(getpid()) + ".c";
    std::ofstream(Path) << Text;
    Flags.insert(Flags.begin(), CLANG);
    EXPECT_EQ(Parsed.parse(Path, Flags), std::nullopt) << Text;
    File = Parsed.find(Path);
    std::remove(Path.c_str());
  }

  /// With "F" at every place, laid out.
  std::string fenced() const {
    Edits All;
    for (const Place &P : Parsed.places())
      for (const Edit &E : Place::filled(P.LaidOut, "F"))
        All.push_back(E);
    return edited(All);
  }

  std::string withHeader() const {
    return edited(Parsed.includeFor(*File, Mark));
  }

  /// With the order To for the seq_cst access at the mark, or else "kept".
  std::string respelt(SiteKind Kind, Strength To) const {
    const Unit &U = Parsed.units().front();
    Edits All;
    for (const Spelling &S : spellingsAt(U, U.Files.at(File), Mark, Kind)) {
      if (!S.Edit)
        return "kept";
      Order Failure =
          Kind == SiteKind::CompareExchange ? Order::SeqCst : Order::Relaxed;
      for (const Edit &E : S.Edit({Order::SeqCst, Failure}, To))
        All.push_back(E);
    }
    return All.empty() ? "kept" : edited(All);
  }

private:
  std::string edited(const Edits &All) const {
    return applyEdits(File->Text, editsOf(*File, All));
  }

  size_t Mark;
  Sources Parsed;
  const SourceFile *File = nullptr;
};

const std::vector<std::string> Cxx = {"-xc++", "-std=c++20"};

void expectPlaces(const std::string &Before, const std::string &After,
                  const std::vector<std::string> &Flags = {}) {
  const std::string Globals = "int a, b;\n";
  EXPECT_EQ(Snippet(Globals + Before, Flags).fenced(), Globals + After);
}

TEST(Places, FollowTheLayoutOfABlock) {
  expectPlaces(
      "void f(void) {\r\n\ta = 1; /* x\r\n*/\r\n\r\n\t// y\r\n\tb = 1; a = "
      "2;\r\n}",
      "void f(void) {\r\n\tF;\r\n\ta = 1; /* x\r\n*/\r\n\tF;\r\n\r\n\t// y\r\n"
      "\tb = 1; F; a = 2;\r\n\tF;\r\n}");
  expectPlaces("int f(void) { while (a) {} return b; }",
               "int f(void) { F; while (a) { F; } F; return b; }");
}

TEST(Places, BraceBareBodies) {
  expectPlaces("void f(void) { while (a); if (a) b = 1; else return; }",
               "void f(void) { F; while (a) { F; } F; "
               "if (a) { F; b = 1; F; } else { F; return; } F; }");
  expectPlaces(
      "void f(void) {\n  if (a) // why\n    while (b)\n      a = 1;\n}",
      "void f(void) {\n  F;\n  if (a) { // why\n    F;\n    while (b) {\n"
      "      F;\n      a = 1;\n      F;\n    }\n    F;\n  }\n  F;\n}");
  expectPlaces("void f(void) { do a = 1; while (b); }",
               "void f(void) { F; do { F; a = 1; F; } while (b); F; }");
}

TEST(Places, NeverRegroupAMacro) {
  const std::string Macros = "#define TWO a = 1; b = 1\n#define OR a || b\n";
  expectPlaces(Macros + "void f(void) { if (a) TWO; a = b && OR; }",
               Macros + "void f(void) { F; if (a) TWO; F; a = b && OR; F; }");
}

TEST(Places, EnterMacrosThatHoldBlocks) {
  expectPlaces(
      "#define M(x) do { \\\n  if (x) a = 1; else a = 2; \\\n"
      "  do b++; while (a); while (b) {} a = 3; \\\n} while (0)\n"
      "void f(void) { M(b); }",
      "#define M(x) do { \\\n  F; \\\n  if (x) a = 1; else a = 2; \\\n  F; \\\n"
      "  do b++; while (a); F; while (b) { F; } F; a = 3; \\\n  F; \\\n} while "
      "(0)\n"
      "void f(void) { F; M(b); F; }");
  expectPlaces("#define V ({ a = 1; b; })\nint f(void) { return V; }",
               "#define V ({ F; a = 1; F; b; })\nint f(void) { F; return V; }");
}

TEST(Places, LeaveConditionalsAndPragmasWhole) {
  expectPlaces(
      "void f(void) {\n#if 1\n  a = 1;\n#else\n  a = 2;\n#endif\n"
      "#pragma unroll\n  while (b) {\n  }\n}",
      "void f(void) {\n  F;\n#if 1\n  a = 1;\n#else\n  a = 2;\n#endif\n  F;\n"
      "#pragma unroll\n  while (b) {\n    F;\n  }\n  F;\n}");
}

TEST(Places, FollowLabels) {
  expectPlaces(
      "void f() { switch (a) { case 1: case 2: b = 1; [[fallthrough]]; "
      "default: b = 2; break; } }",
      "void f() { F; switch (a) { case 1: case 2: F; b = 1; F; "
      "[[fallthrough]]; "
      "default: F; b = 2; F; break; } F; }",
      Cxx);
}

TEST(Places, PrecedeOperandsThatAreNotConstant) {
  expectPlaces("int *f(void) { return a && b ? &a + b : 0; }",
               "int *f(void) { F; return a && (F, b) ? (F, &a + b) : 0; }");
}

TEST(Places, AreInTemplatesAndLambdasButNotConstexpr) {
  expectPlaces(
      "constexpr int c() { return 1; }\n"
      "template <class T> struct S { void f(T t) { [t] { t.g(); }(); } };",
      "constexpr int c() { return 1; }\n"
      "template <class T> struct S { void f(T t) { F; [t] { F; t.g(); F; }(); "
      "F; } };",
      Cxx);
}

TEST(Header, GoesWhereItIsAlwaysSeen) {
  auto With = [](const std::string &Top) {
    const std::string Code = "int a;\n";
    std::string Text = Snippet(Top + "@" + Code).withHeader();
    return Text.substr(0, Text.size() - Code.size());
  };
  const std::string Line = "#include <stdatomic.h>\n";
  EXPECT_EQ(With(Line), Line);
  EXPECT_EQ(With("#include <stddef.h>\n#define N 2\n"),
            "#include <stddef.h>\n" + Line + "#define N 2\n");
  EXPECT_EQ(With("#if 1\n#include <stddef.h>\n#endif\n"),
            "#if 1\n#include <stddef.h>\n#endif\n" + Line);
  EXPECT_EQ(With("#define _GNU_SOURCE\n"), "#define _GNU_SOURCE\n" + Line);
  EXPECT_EQ(With("/* a\n\n b */\n\n// c\n"),
            "/* a\n\n b */\n\n" + Line + "\n// c\n");
  EXPECT_EQ(With("\xEF\xBB\xBF"), "\xEF\xBB\xBF" + Line + "\n");
}

struct Case {
  std::string Before;
  SiteKind Kind;
  Strength To;
  std::string After;
};

void expectRespelt(const std::string &Top, const std::vector<Case> &Cases,
                   const std::vector<std::string> &Flags = {}) {
  for (const Case &C : Cases)
    EXPECT_EQ(Snippet(Top + "void f() { " + C.Before + " }", Flags)
                  .respelt(C.Kind, C.To),
              C.After == "kept" ? C.After
                                : Top + "void f() { " + C.After + " }");
}

using enum SiteKind;
constexpr Strength Relaxed;
constexpr Strength Acquire{Order::Acquire};
constexpr Strength Release{Order::Release};

TEST(Orders, InC) {
  expectRespelt(
      "#include <assert.h>\n#include <stdatomic.h>\natomic_int x, *p; int n;\n",
      {{"@atomic_store(&x, atomic_load(p));", Load, Acquire,
        "atomic_store(&x, atomic_load_explicit(p, memory_order_acquire));"},
       {"@atomic_compare_exchange_weak(&x, &n, 1);", CompareExchange, Release,
        "atomic_compare_exchange_weak_explicit(&x, &n, 1, "
        "memory_order_release, memory_order_relaxed);"},
       {"@__atomic_store_n(&n, 1, __ATOMIC_SEQ_CST);", Store, Release,
        "__atomic_store_n(&n, 1, __ATOMIC_RELEASE);"},
       {"@__sync_add_and_fetch(&n, 1);", Update, Relaxed,
        "__atomic_add_fetch(&n, 1, __ATOMIC_RELAXED);"},
       {"@atomic_load_explicit(&x, n++);", Load, Acquire, "kept"},
       {"n++; @atomic_thread_fence(memory_order_seq_cst); n--;", Fence, Relaxed,
        "n++; n--;"},
       {"if (n) @__sync_synchronize();", Fence, Relaxed,
        "if (n) __atomic_thread_fence(__ATOMIC_RELAXED);"},
       {"*p @= n + 1;", Store, Release,
        "atomic_store_explicit(&*p, n + 1, memory_order_release);"},
       {"while (@x) {}", Load, Acquire,
        "while (atomic_load_explicit(&x, memory_order_acquire)) {}"},
       {"@assert(x == 1);", Load, Relaxed,
        "assert(atomic_load_explicit(&x, memory_order_relaxed) == 1);"},
       {"n = x@++;", Update, Relaxed,
        "n = atomic_fetch_add_explicit(&x, 1, memory_order_relaxed);"},
       {"n = @--x;", Update, Release,
        "n = (atomic_fetch_sub_explicit(&x, 1, memory_order_release) - 1);"},
       {"if (n) x @|= 2;", Update, Release,
        "if (n) atomic_fetch_or_explicit(&x, 2, memory_order_release);"},
       {"n = x @+= 2;", Update, Release, "kept"},
       {"n = ({ x @= 2; });", Store, Release, "kept"},
       {"x @*= 2;", Update, Release, "kept"}});
}

TEST(Orders, InCxx) {
  expectRespelt(
      "#include <atomic>\nstd::atomic<int> x, *p; int n;\n",
      {{"p->@load();", Load, Acquire, "p->load(std::memory_order_acquire);"},
       {"x.@store(1, std::memory_order::seq_cst);", Store, Release,
        "x.store(1, std::memory_order::release);"},
       {"x.@compare_exchange_weak(n, 1, std::memory_order_seq_cst);",
        CompareExchange, Acquire,
        "x.compare_exchange_weak(n, 1, std::memory_order_acquire, "
        "std::memory_order_relaxed);"},
       {"@std::atomic_exchange(&x, 1);", Update, Acquire,
        "std::atomic_exchange_explicit(&x, 1, std::memory_order_acquire);"},
       {"*p @= 1;", Store, Release,
        "(*p).store(1, std::memory_order_release);"},
       {"while (@x != 1) {}", Load, Acquire,
        "while (x.load(std::memory_order_acquire) != 1) {}"},
       {"@++x;", Update, Relaxed,
        "x.fetch_add(1, std::memory_order_relaxed);"}},
      Cxx);
}

TEST(Orders, InMacrosChangeAtTheUse) {
  expectRespelt(
      "#include <stdatomic.h>\natomic_int x[2], *p; int n;\n"
      "#define SC memory_order_seq_cst\n"
      "#define GET(v) atomic_load_explicit(&(v), SC)\n"
      "#define PUT(v, w) \\\n  atomic_store(&(v), \\\n    (w))\n"
      "#define GET_AS(o, v) atomic_load_explicit(&(v), (o))\n"
      "#define BOTH(o) (GET_AS(o, x[0]) + GET_AS(o, x[1]))\n"
      "#define FIRST GET(x[0])\n"
      "#define MB() do { atomic_thread_fence(SC); } while (0)\n",
      {{"@atomic_load_explicit(p, SC);", Load, Acquire,
        "atomic_load_explicit(p, memory_order_acquire);"},
       {"@PUT(*p, GET(x[n]));", Load, Acquire,
        "PUT(*p, atomic_load_explicit(&x[n], memory_order_acquire));"},
       {"@PUT(*p, n + 1);", Store, Release,
        "atomic_store_explicit(&(*p), (n + 1), memory_order_release);"},
       {"@GET_AS(SC, x[0]);", Load, Acquire,
        "GET_AS(memory_order_acquire, x[0]);"},
       {"n = @BOTH(SC);", Load, Acquire, "kept"},
       {"n = @FIRST;", Load, Acquire,
        "n = atomic_load_explicit(&x[0], memory_order_acquire);"},
       {"@MB();", Fence, Release, "atomic_thread_fence(memory_order_release);"},
       {"@MB(); n++;", Fence, Relaxed, "n++;"}});
}

TEST(Orders, InAMacroOfStatementsChangeInItsDefinition) {
  auto Text = [](const std::string &Store, const std::string &Mark) {
    return "#include <stdatomic.h>\natomic_int x; int n;\n#define PUBLISH() do "
           "{ n = 1; " +
           Store + "; } while (0)\nvoid f() { " + Mark + "PUBLISH(); }";
  };
  EXPECT_EQ(Snippet(Text("atomic_store(&x, 1)", "@")).respelt(Store, Release),
            Text("atomic_store_explicit(&x, 1, memory_order_release)", ""));
}

} // namespace
