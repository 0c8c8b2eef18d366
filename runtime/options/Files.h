// Reads files, and writes them so that a failure leaves the old content whole.
//
// Each function that can fail returns its error: a message with the path and
// the cause, such as "cannot write 'out/a.json': No such file or directory".

#ifndef FENCEPOST_OPTIONS_FILES_H
#define FENCEPOST_OPTIONS_FILES_H

#include <optional>
#include <string>
#include <string_view>

namespace fencepost {

/// Replaces the file at Path, or the one that a symbolic link there leads to,
/// in one step, and keeps its permissions. A device, a pipe or an open
/// descriptor (/dev/stdout, or "-" for the same) is simply written to, so flush
/// any buffered output for it first.
[[nodiscard]] std::optional<std::string>
writeFileAtomically(const std::string &Path, std::string_view Content);

/// Foresees writeFileAtomically's error, and leaves everything as it is.
[[nodiscard]] std::optional<std::string> checkWritable(const std::string &Path);

/// Whether writing Path would replace the file at Other, however each is spelt.
bool wouldReplace(const std::string &Path, const std::string &Other);

/// Whether writing Path adds to the standard output.
bool isStandardOutput(const std::string &Path);

[[nodiscard]] std::optional<std::string> readFile(const std::string &Path,
                                                  std::string &Content);

} // namespace fencepost

#endif
