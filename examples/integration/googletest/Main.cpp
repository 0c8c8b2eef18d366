// GoogleTest's main, for a binary that Fencepost explores.
//
// GoogleTest only notes a failed expectation and goes on. This makes it a
// failed assertion, so the report ends at the expectation and needs no
// --exit-status.

#undef NDEBUG
#include <cassert>
#include <gtest/gtest.h>

namespace {

class FailAtOnce : public testing::EmptyTestEventListener {
  void OnTestPartResult(const testing::TestPartResult &Part) override {
    assert(!Part.failed());
  }
};

} // namespace

int main(int Count, char **Words) {
  testing::InitGoogleTest(&Count, Words);
  testing::UnitTest &Tests = *testing::UnitTest::GetInstance();
  Tests.listeners().Append(new FailAtOnce);
  int Status = RUN_ALL_TESTS();
  assert(Tests.test_to_run_count() > 0 && "the filter matches no test");
  return Status;
}
