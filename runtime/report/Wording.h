// The phrases that speak of threads and steps.

#ifndef FENCEPOST_REPORT_WORDING_H
#define FENCEPOST_REPORT_WORDING_H

#include "trace/Result.h"

#include <string_view>

namespace fencepost::report {

/// "the main thread" or "thread 2".
std::string threadName(unsigned Thread);
/// "step 1" for the first row of a scenario.
std::string stepName(int Row);
/// For the head of a column: "main" or "thread 2 (worker)".
std::string threadTitle(const Trace &, unsigned Thread);
/// A step as a line of a scenario: "store want[0] = 1".
std::string phraseOf(const Step &, FailureKind);
/// The read or the write of an update, if they take effect apart.
std::string phraseOfHalf(const Step &, bool Write);
/// A step as a noun: "store to want[0]".
std::string nounOf(const Step &);
/// "1 state" or "12,345 states".
std::string counted(uint64_t Count, std::string_view Noun);
std::string capitalised(std::string Text);
/// Adds Item to a list, with Separator before all but the first.
void extend(std::string &List, std::string_view Separator,
            std::string_view Item);

/// "release fence", or the instruction if C has no fence for it.
std::string nameOfFence(const Step &);

} // namespace fencepost::report

#endif
