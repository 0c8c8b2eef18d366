// Any bytes are refused with a cause, or are a checkpoint that survives a round
// trip and makes a frontier that can be emptied.

#include "workers/Bits.h"
#include "workers/Checkpoint.h"
#include "workers/Frontier.h"

#include <cstdlib>

using namespace fencepost;
using namespace fencepost::workers;

static void require(bool Holds) {
  if (!Holds)
    std::abort();
}

static void check(std::string_view Bytes) {
  std::string Error;
  std::optional<Checkpoint> Read = decodeCheckpoint(Bytes, Error);
  require(Read || !Error.empty());
  if (!Read)
    return;
  std::string Written = encodeCheckpoint(*Read);
  std::optional<Checkpoint> Again = decodeCheckpoint(Written, Error);
  require(Again && encodeCheckpoint(*Again) == Written);

  for (const SavedSearch &Saved : Read->Searches) {
    Frontier Work(Saved.Totals.Remaining, Saved.Totals.Postponed);
    while (std::optional<graph::WorkUnit> Unit = Work.take(0))
      Work.settle(*Unit, {});
    require(Work.empty());
  }
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *Data, size_t Size) {
  std::string Input(reinterpret_cast<const char *>(Data), Size);
  check(Input);
  // Chance would never get past the checksum.
  for (const char *Version : {"1\n", "2\n"})
    check(withChecksum("fencepost checkpoint " + (Version + Input), 8));
  return 0;
}
