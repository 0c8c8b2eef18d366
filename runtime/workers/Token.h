// The replay token: one execution, named by a word that a shell leaves alone.

#ifndef FENCEPOST_WORKERS_TOKEN_H
#define FENCEPOST_WORKERS_TOKEN_H

#include "options/Options.h"
#include "program/Facts.h"
#include "support/Ids.h"

#include <optional>
#include <string>
#include <string_view>

namespace fencepost {

struct Token {
  uint64_t Binary = 0; ///< The programDigest() of the run that made it.
  Model MemoryModel = Model::SC;
  Engine Search = Engine::Graph;
  uint32_t Flags = 0; ///< The caller's; low bits are the shortest to write.
  uint32_t LoopBound = 0;
  Facts Known;
  Path Steps;
  /// False if the first release made it. Its path may count other steps than
  /// today's search takes, and it lacks the members below.
  bool IsCurrent = true;
  std::optional<uint8_t> ExitStatus;
  std::vector<OrderOverride> Overrides;

  bool operator==(const Token &) const = default;
};

/// "fp1-" and then letters, digits, '-' and '_'. The 1 is the format's version.
std::string encodeToken(const Token &);

/// Gives nothing, and the cause in Error, if Text is not what encodeToken
/// wrote. Whether the token fits this binary is for the caller to check.
std::optional<Token> decodeToken(std::string_view Text, std::string &Error);

namespace workers {
/// Gives any bytes a token's version, checksum and spelling.
std::string sealToken(const std::string &Content);
} // namespace workers

} // namespace fencepost

#endif
