// Finds the user's source lines, and names places in them.

#ifndef FENCEPOST_REPORT_SOURCES_H
#define FENCEPOST_REPORT_SOURCES_H

#include "trace/Result.h"

#include <map>
#include <string_view>

namespace fencepost::report {

/// The path that Where's file can be opened by.
std::string pathOf(const Location &Where);
/// Such as "lock.c:12", without the folder. Empty if Where is unknown.
std::string placeOf(const Location &Where);
bool sameLine(const Location &A, const Location &B);

/// Reads each file once.
class SourceFiles {
public:
  /// The lines of Where's file without their ends; none if it cannot be read.
  const std::vector<std::string> &lines(const Location &Where);
  /// The line at Where without its indentation, or an empty string.
  std::string_view trimmedLine(const Location &Where);

private:
  std::map<std::string, std::vector<std::string>> Files;
};

} // namespace fencepost::report

#endif
