// Checked reads of the program's strings and arrays.

#ifndef FENCEPOST_INTERCEPTORS_BYTES_H
#define FENCEPOST_INTERCEPTORS_BYTES_H

#include <cstdint>
#include <string_view>

namespace fencepost {

// Each counts as a plain read and may switch threads. The view is of the
// program's own bytes unless they are racy, and then of a lasting copy.

std::string_view readBytes(const void *From, size_t Size);

/// Reads up to and including the first Stop, but no more than Limit bytes. The
/// view leaves out the Stop, which follows it in memory.
std::string_view readUntil(const void *From, char Stop, size_t Limit);

inline std::string_view readString(const char *From, size_t Limit = SIZE_MAX) {
  return readUntil(From, '\0', Limit);
}

/// The check that _FORTIFY_SOURCE adds to a write.
void checkRoom(size_t Needed, size_t Room, const char *Call);

} // namespace fencepost

#endif
