// Tests the spelling of options, and the quoting of words.

#include "options/Options.h"
#include "options/Words.h"

#include <gtest/gtest.h>

namespace fencepost {
namespace {

using Words = std::vector<std::string>;

Options parsed(std::string_view Line) {
  Options Result;
  EXPECT_EQ(parseOptionString(Line, Result), std::nullopt) << Line;
  return Result;
}

std::string errorOf(std::string_view Line) {
  Options Result;
  std::string Message = parseOptionString(Line, Result).value_or("");
  EXPECT_TRUE(Result == Options()) << Line;
  return Message;
}

TEST(Options, DefaultsNeedNoWords) {
  Options Defaults = parsed(" \t\n");
  EXPECT_EQ(Defaults.Models, defaultModels());
  EXPECT_EQ(Defaults.MaxMemory, uint64_t{4} << 30);
  EXPECT_EQ(Defaults.BufferBound, 32U);
  EXPECT_EQ(Defaults.Jobs, 1U);
  EXPECT_TRUE(Defaults.Symmetry && Defaults.PartialOrder && Defaults.Diagnose);
  EXPECT_EQ(formatOptionString(Defaults), "");
}

TEST(Options, ModelsRunFromStrongestToWeakest) {
  EXPECT_EQ(parsed("--model=rc11,sc,rc11").Models,
            (std::vector{Model::SC, Model::RC11}));
  EXPECT_EQ(parsed("--model=all").Models, allModels());
}

TEST(Options, TheLaterUseHolds) {
  EXPECT_EQ(parsed("--model=sc --model=tso").Models, std::vector{Model::TSO});
}

TEST(Options, SizesTakeUnits) {
  EXPECT_EQ(parsed("--max-memory=100").MaxMemory, 100U);
  EXPECT_EQ(parsed("--max-memory=2k").MaxMemory, 2048U);
  EXPECT_EQ(parsed("--max-memory=3M").MaxMemory, 3U << 20);
  EXPECT_EQ(parsed("--max-memory=5G").MaxMemory, uint64_t{5} << 30);
}

TEST(Options, FailureOrderDefaultsAsInCxx) {
  std::vector<OrderOverride> Expected = {{1, Order::AcqRel, Order::Acquire},
                                         {2, Order::Release, Order::Relaxed},
                                         {3, Order::SeqCst, Order::Relaxed}};
  EXPECT_EQ(parsed("--order=1:acq_rel,2:release,3:seq_cst:relaxed").Overrides,
            Expected);
}

TEST(Options, EveryOptionSurvivesFormatting) {
  Options Given = parsed(
      R"(--model=tso,pso --engine=states --volatile=relaxed --starvation
         --overtaking --outcomes --symmetry=off --partial-order=off
         --json='a b.json' --html="it's.html" --sarif=\$x --dot=é --replay=t
         --checkpoint=c --jobs=3 --random=5 --seed=18446744073709551615
         --timeout=0.1 --max-states=7 --max-memory=1K --loop-bound=2
         --buffer-bound=4 --diagnose=off --order=1:seq_cst:relaxed --sites=s
         --reached=r --exit-status=0 --shortcuts=off --self-check
         --liveness=off --effort=3 --summaries=off)");
  EXPECT_EQ(Given.JsonFile, "a b.json");
  EXPECT_EQ(Given.HtmlFile, "it's.html");
  EXPECT_EQ(Given.SarifFile, "$x");
  EXPECT_EQ(Given.Timeout, 0.1);
  const Options Defaults;
#define FENCEPOST_OPTION(Field, ...)                                           \
  EXPECT_TRUE(Given.Field != Defaults.Field) << #Field;
#include "options/Options.def"
  EXPECT_TRUE(parsed(formatOptionString(Given)) == Given);
}

TEST(Options, TheHelpListsEveryModel) {
  const std::string Help = describeOptions();
  const size_t Start = Help.find("--model=");
  const std::string Line = Help.substr(Start, Help.find('\n', Start) - Start);
  EXPECT_NE(Help.find("(default: " + namesOf(defaultModels()), Start),
            std::string::npos);
  for (Model M : allModels())
    EXPECT_NE(Line.find(nameOf(M)), std::string::npos);
}

TEST(Options, MalformedValuesNameTheirOption) {
  for (std::string Word : {"--model=power",
                           "--model=sc,",
                           "--engine=fast",
                           "--volatile=1",
                           "--symmetry=yes",
                           "--jobs=0",
                           "--jobs=-1",
                           "--jobs=2x",
                           "--jobs=1025",
                           "--random=0",
                           "--timeout=nan",
                           "--timeout=inf",
                           "--timeout=-1",
                           "--timeout=5s",
                           "--max-memory=G",
                           "--max-memory=0",
                           "--max-memory=99999999999G",
                           "--loop-bound=4294967296",
                           "--buffer-bound=0",
                           "--order=1",
                           "--order=x:release",
                           "--order=1:release:none"}) {
    size_t Equals = Word.find('=');
    EXPECT_TRUE(errorOf(Word).starts_with("bad value '" +
                                          Word.substr(Equals + 1) + "' for " +
                                          Word.substr(0, Equals)))
        << Word;
  }
}

TEST(Options, MisuseIsExplained) {
  EXPECT_EQ(errorOf("--modle=sc"),
            "unknown option '--modle'; did you mean --model?");
  EXPECT_EQ(errorOf("sc"), "unknown option 'sc'");
  EXPECT_EQ(errorOf("--json"), "--json needs a value, as in --json=FILE");
  EXPECT_EQ(errorOf("--json="), "--json needs a value, as in --json=FILE");
  EXPECT_EQ(errorOf("--outcomes=no"), "--outcomes takes no value");
}

TEST(Words, QuotingIsTheShells) {
  EXPECT_EQ(splitWords(R"(a\ b 'c\d' "e\"\f" '' g"h"'i')"),
            (Words{"a b", "c\\d", "e\"\\f", "", "ghi"}));
  for (const char *Unfinished : {"'a", "\"a", "a\\"})
    EXPECT_EQ(splitWords(Unfinished), std::nullopt) << Unfinished;
}

TEST(Words, JoiningUndoesSplitting) {
  Words Given = {"", "plain", "a b", "'", "\"\\", "$(x)\n"};
  EXPECT_EQ(splitWords(joinWords(Given)), Given);
}

} // namespace
} // namespace fencepost
