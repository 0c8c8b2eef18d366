// Any text is refused with a cause, or is a token that survives a round trip.

#include "workers/Token.h"

#include <cstdlib>

using namespace fencepost;

static void check(std::string_view Text) {
  std::string Error;
  std::optional<Token> Read = decodeToken(Text, Error);
  if (Read ? decodeToken(encodeToken(*Read), Error) != Read : Error.empty())
    std::abort();
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t *Data, size_t Size) {
  std::string Input(reinterpret_cast<const char *>(Data), Size);
  check(Input);
  // Chance would never get past the checksum.
  check(workers::sealToken(Input));
  return 0;
}
