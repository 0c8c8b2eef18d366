// The phrases that speak of threads and steps.

#include "report/Wording.h"

#include "trace/Names.h"

namespace fencepost::report {
namespace {

std::string variableOf(const Step &S) {
  return S.Variable.empty() ? "memory" : S.Variable;
}

std::string callOf(const Step &S) {
  return S.Variable.empty() ? S.Call : S.Call + "(" + S.Variable + ")";
}

/// The values of a range, such as a structure that is copied, are not recorded.
std::string withValue(const std::string &Text, const char *Sign,
                      const std::string &Content) {
  return Content.empty() ? Text : Text + Sign + Content;
}

std::string failureOf(const Step &S, FailureKind Kind) {
  if (Kind == FailureKind::Assertion)
    return "assertion fails";
  if (!S.Call.empty())
    return callOf(S) + " fails";
  if (Kind == FailureKind::MemoryError)
    return withValue("invalid access", " to ", S.Variable);
  return Kind == FailureKind::Crash ? "crash" : "misuse";
}

} // namespace

std::string threadName(unsigned Thread) {
  return Thread == 0 ? "the main thread" : "thread " + std::to_string(Thread);
}

std::string stepName(int Row) { return "step " + std::to_string(Row + 1); }

std::string threadTitle(const Trace &T, unsigned Thread) {
  if (Thread == 0)
    return "main";
  if (Thread >= T.ThreadFunctions.size() || T.ThreadFunctions[Thread].empty())
    return threadName(Thread);
  return threadName(Thread) + " (" + T.ThreadFunctions[Thread] + ")";
}

std::string nameOfFence(const Step &S) {
  switch (S.Computes) {
  case Variety::StoreBarrier:
    return "dmb st";
  case Variety::CompletedStores:
    return "dsb st";
  case Variety::InstructionBarrier:
    return "isb";
  default:
    return spellingOf(S.Ordering) + std::string(" fence");
  }
}

std::string phraseOf(const Step &S, FailureKind Kind) {
  const auto Access = [&](const char *Verb, const char *Sign,
                          const std::string &Content) {
    return S.Call.empty() ? withValue(Verb + variableOf(S), Sign, Content)
                          : callOf(S);
  };
  switch (S.Kind) {
  case StepKind::Load:
    return Access(S.FailedExchange ? "failed exchange " : "load ", ": ",
                  S.Read);
  case StepKind::Store:
    return Access("store ", " = ", S.Written);
  case StepKind::Update:
    return Access("update ", ": ", S.Read + " -> " + S.Written);
  case StepKind::Flush:
    return "flush " + Access("", " = ", S.Written);
  case StepKind::Fence:
    return S.Call.empty() ? nameOfFence(S) : callOf(S);
  case StepKind::Create:
    return "create " + threadName(S.OtherThread);
  case StepKind::Join:
    return "join " + threadName(S.OtherThread);
  case StepKind::Finish:
    return "finish";
  case StepKind::Choose:
    if (S.Call == "ldxp")
      return S.Spurious ? "ldxp is torn" : "ldxp is whole";
    return S.Call.empty() || S.Call == "fencepost_choose" ? "choose " + S.Read
                                                          : callOf(S);
  case StepKind::Enter:
    return "enter section";
  case StepKind::Leave:
    return "leave section";
  case StepKind::Noncritical:
    return "leave non-critical";
  case StepKind::RunOn:
    return "all threads run on";
  case StepKind::Doorway:
    return "pass the doorway";
  case StepKind::AtomicBegin:
    return "begin atomic step";
  case StepKind::AtomicEnd:
    return "end atomic step";
  case StepKind::Free:
    return "free " + variableOf(S);
  case StepKind::Blocked:
    if (S.Call == "fencepost_noncritical")
      return "rest for ever";
    return S.Call.empty() ? "spin for ever" : "sleep in " + callOf(S);
  case StepKind::Failure:
    return failureOf(S, Kind);
  }
  return {};
}

std::string phraseOfHalf(const Step &S, bool Write) {
  if (!S.Call.empty())
    return callOf(S) + (Write ? " writes" : " reads");
  return "update " + variableOf(S) +
         (Write ? ": writes " + S.Written : ": reads " + S.Read);
}

std::string nounOf(const Step &S) {
  if (!S.Call.empty())
    return "call of " + callOf(S);
  switch (S.Kind) {
  case StepKind::Load:
    return (S.FailedExchange ? "failed exchange of " : "load of ") +
           variableOf(S);
  case StepKind::Store:
    return "store to " + variableOf(S);
  case StepKind::Update:
    return "update of " + variableOf(S);
  case StepKind::Enter:
  case StepKind::Leave:
    return "critical section";
  case StepKind::Free:
    return "free of " + variableOf(S);
  case StepKind::Failure:
    return withValue("access", " to ", S.Variable);
  default:
    return nameOf(S.Kind);
  }
}

std::string counted(uint64_t Count, std::string_view Noun) {
  std::string Text = std::to_string(Count);
  for (size_t End = Text.size(); End > 3; End -= 3)
    Text.insert(End - 3, ",");
  return Text.append(" ").append(Noun).append(Count == 1 ? "" : "s");
}

std::string capitalised(std::string Text) {
  if (!Text.empty() && Text[0] >= 'a' && Text[0] <= 'z')
    Text[0] = static_cast<char>(Text[0] - 'a' + 'A');
  return Text;
}

void extend(std::string &List, std::string_view Separator,
            std::string_view Item) {
  List.append(List.empty() ? "" : Separator).append(Item);
}

} // namespace fencepost::report
