// Learns which rare library features a program uses, so that only such a
// program pays for their models, and its report can say what they leave out.

#include "program/Usages.h"

#include "program/Assumptions.h"
#include "program/Running.h"
#include "program/Tables.h"

namespace fencepost {

void noteUsage(Usage Which) { requireFact(factOn(Which)); }

bool isUsed(Usage Which) { return knows(factOn(Which)); }

// An arbitrary value is an uninitialised one in all but name: only some of its
// contents are tried, and so a search without a failure is inconclusive.
void noteSampledValue() {
  int Index = indexOfSite(__fencepost_frame->At);
  if (Index == Step::None)
    refuse("an arbitrary value that uninstrumented code asks for");
  requireFact({Fact::Uninitialised, static_cast<uint64_t>(Index), true});
}

std::vector<std::string> notesOnUsages(const Facts &Known) {
  std::vector<std::string> Notes;
  auto Add = [&](Usage Which, const char *Sentence) {
    if (Known.contains(factOn(Which)))
      Notes.emplace_back(Sentence);
  };
  Add(Usage::Membarrier, "membarrier was answered as unavailable (ENOSYS), so "
                         "only what the program does without it was checked");
  Add(Usage::Entropy, "the system's random numbers are the same in every "
                      "execution, so only those numbers were checked");
  Add(Usage::ProcessorNumber,
      "the program asks which processor it is on; only a machine with two was "
      "checked");
  Add(Usage::FaultHandler,
      "the program handles or ignores a fatal signal; no handler was run");
  return Notes;
}

} // namespace fencepost
