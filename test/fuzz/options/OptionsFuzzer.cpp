// Any line is refused, or yields options that survive being written and read.

#include "options/Options.h"
#include "options/Words.h"

#include <cstdlib>

using namespace fencepost;

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *Data, size_t Size) {
  std::string Line(reinterpret_cast<const char *>(Data), Size);
  if (splitWords(quoteWord(Line)) != std::vector{Line})
    abort();

  Options First;
  if (parseOptionString(Line, First))
    return 0;
  Options Second;
  if (First.Models.empty() ||
      parseOptionString(formatOptionString(First), Second) || First != Second)
    abort();
  return 0;
}
