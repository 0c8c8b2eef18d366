// Checked reads of the program's strings and arrays.

#include "interceptors/Bytes.h"

#include "interceptors/Interceptor.h"

#include <cstring>
#include <string>

namespace fencepost {
namespace {

/// Reads racy memory through the search. What has been read so far is interned
/// in pieces, since nothing that owns memory may live across a switch.
std::string_view readRacy(const char *From, std::optional<char> Stop,
                          size_t Limit) {
  std::string_view Text = "";
  for (bool Stopped = false; !Stopped && Text.size() < Limit;) {
    std::array<char, 128> Piece;
    size_t Length = 0;
    while (!Stopped && Length < Piece.size() && Text.size() + Length < Limit) {
      Piece[Length] = load(From + Text.size() + Length);
      Stopped = Piece[Length++] == Stop;
    }
    RuntimeScope Scope;
    Text = keepText(std::string(Text).append(Piece.data(), Length));
  }
  if (!Text.empty() && Text.back() == Stop)
    Text.remove_suffix(1);
  return Text;
}

} // namespace

std::string_view readBytes(const void *From, size_t Size) {
  const auto *Start = static_cast<const char *>(From);
  if (Size == 0)
    return "";
  return noteRead(Start, Size) ? std::string_view(Start, Size)
                               : readRacy(Start, std::nullopt, Size);
}

std::string_view readUntil(const void *From, char Stop, size_t Limit) {
  const auto *Start = static_cast<const char *>(From);
  if (Limit == 0)
    return "";
  // The first byte is checked alone, so that a bad pointer is not followed.
  if (noteRead(Start, 1)) {
    const auto *Found = static_cast<const char *>(
        std::memchr(Start, Stop, std::min<size_t>(Limit, PTRDIFF_MAX)));
    size_t Length = Found ? Found - Start : Limit;
    if (noteRead(Start, Found ? Length + 1 : Length))
      return {Start, Length};
  }
  return readRacy(Start, Stop, Limit);
}

void checkRoom(size_t Needed, size_t Room, const char *Call) {
  if (Needed > Room)
    fail(FailureKind::MemoryError, "%s writes %zu bytes into room for %zu",
         Call, Needed, Room);
}

} // namespace fencepost
