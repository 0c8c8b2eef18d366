// Tests the reading of inline assembly.

#include "platform/x86_64/assembly/Parser.h"

#include <gtest/gtest.h>

using namespace fencepost::assembly;

namespace {

Statement only(std::string_view Text) {
  Parsed Code = parse(Text);
  EXPECT_EQ(Code.Unknown, "") << Text;
  EXPECT_EQ(Code.Statements.size(), 1U) << Text;
  return Code.Statements.empty() ? Statement() : Code.Statements.front();
}

TEST(AssemblyParser, FoldsTheSavingOfRbxIntoCpuid) {
  Parsed Code = parse("xchgq %rbx,${1:q}; cpuid; xchgq %rbx,${1:q}");
  ASSERT_EQ(Code.Statements.size(), 3U);
  EXPECT_EQ(Code.Statements[0].Does, Opcode::Hint);
  EXPECT_EQ(Code.Statements[1].Operands.at(0), Operand(Name{true, 1, 8}));
  EXPECT_EQ(Code.Statements[2].Does, Opcode::Hint);

  Code = parse("xchgq %rbx,%rsi; cpuid; xchgq %rbx,%rdi");
  EXPECT_TRUE(Code.Statements.at(1).Operands.empty());
}

TEST(AssemblyParser, TakesThePrefixWhereverItStands) {
  for (const char *Text :
       {"lock incl $0", "lock; incl $0", "LOCK\n\tINCL $0;"}) {
    Statement S = only(Text);
    EXPECT_TRUE(S.Locked);
    EXPECT_EQ(S.Does, Opcode::Increment);
    EXPECT_EQ(S.Size, 4U);
  }
  EXPECT_FALSE(parse("lock incl $0; incl $0").Statements.back().Locked);
}

TEST(AssemblyParser, TellsSuffixesFromStems) {
  EXPECT_EQ(only("sub $1, $0").Size, 0U);
  EXPECT_EQ(only("subb $1, $0").Size, 1U);
  EXPECT_EQ(only("btl $1, $0").Does, Opcode::BitTest);
  EXPECT_EQ(only("btc $1, $0").Does, Opcode::BitComplement);
  EXPECT_EQ(only("cmpxchg16b $0").Size, 16U);
  EXPECT_EQ(only("setb $0").When, Condition{Condition::Carry});
  EXPECT_EQ(only("setnge $0").When, Condition{Condition::Less});
  EXPECT_EQ(only("movzwq $1, $0").SourceSize, 2U);
}

TEST(AssemblyParser, ReadsOperands) {
  EXPECT_EQ(only("mov $$-0x10, ${12:w}").Operands,
            (std::vector<Operand>{int64_t{-16}, Name{true, 12, 2}}));
  EXPECT_EQ(only("mov $$010, %r10d").Operands,
            (std::vector<Operand>{int64_t{8}, Name{false, 10, 4}}));
  EXPECT_EQ(only("incq -8( $1, %rcx, 4 )").Operands.front(),
            Operand(Memory{-8, Name{true, 1}, Name{false, Rcx, 8}, 4}));
}

TEST(AssemblyParser, SkipsCommentsAndTheOtherDialect) {
  EXPECT_EQ(only("# syscall; int\n pause /* ; hlt */").Does, Opcode::Hint);
  EXPECT_EQ(only("xchg$(l$) $($0, $1$|$1, $0$)").Operands.front(),
            Operand(Name{true, 0}));
}

TEST(AssemblyParser, SkipsAlignmentUnlessItGivesTheFilling) {
  EXPECT_EQ(only(".align 16\n pause; .p2align 4").Does, Opcode::Hint);
  EXPECT_EQ(parse(".align 16, 0xcc").Unknown, ".align 16, 0xcc");
}

TEST(AssemblyParser, FindsTheNearestLabel) {
  Parsed Code = parse("1: nop; 1: jz 1b; jmp 1f; jnz out${:uid}\n"
                      "1: nop; 1: out${:uid}:");
  ASSERT_EQ(Code.Statements.size(), 5U);
  EXPECT_EQ(Code.Statements[1].Target, 1U);
  EXPECT_EQ(Code.Statements[2].Target, 4U);
  EXPECT_EQ(Code.Statements[3].Target, 5U);
}

TEST(AssemblyParser, NamesWhatItDoesNotKnow) {
  EXPECT_EQ(parse("nop;  rdpmc ; nop").Unknown, "rdpmc");
  EXPECT_EQ(parse("jmp 2f").Unknown, "2f");
  EXPECT_EQ(parse("nop; lock").Unknown, "lock");
  for (const char *Text :
       {"lock mov $1, $0", "rep movsb", "inc $0, $1", "add $0", "inc %ah",
        "inc ${0:h}", "inc counter(%rip)", "inc ($0,$1,3)", "inc ($0",
        "setp $0", "mov $$99999999999999999999, $0", ".byte 0xf3, 0x90",
        "jmp *$0"}) {
    Parsed Code = parse(Text);
    EXPECT_NE(Code.Unknown, "") << Text;
    EXPECT_TRUE(Code.Statements.empty()) << Text;
  }
}

} // namespace
