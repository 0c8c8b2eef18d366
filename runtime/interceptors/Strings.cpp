// The mem* and str* functions, as checked reads and writes.
//
// A function that takes a string reads all of it, since its contract asks for a
// whole string, even if the answer is known sooner.

#include "interceptors/Bytes.h"
#include "interceptors/Interceptor.h"

#include <algorithm>
#include <cctype>
#include <cstring>

namespace fencepost {
namespace {

constexpr size_t NotFound = std::string_view::npos;

/// The place in the program's memory of an index into what was read there.
char *placeOf(const void *Start, size_t Index) {
  return Index == NotFound ? nullptr
                           : pointerTo<char>(addressOf(Start) + Index);
}

/// Returns the new string's end.
char *putString(char *To, const char *From, size_t Length) {
  copyBytes(To, From, Length);
  store(To + Length, '\0');
  return To + Length;
}

/// Returns the Index at which a scan of at most Limit bytes has stopped.
size_t scanned(const void *Start, size_t Index, size_t Limit = SIZE_MAX) {
  noteDecidingBytes(Start, std::min(Index + 1, Limit));
  return Index;
}

/// As placeOf, for a scan of the string at Start.
char *placeFound(const void *Start, std::string_view Text, size_t Index) {
  scanned(Start, std::min(Index, Text.size()));
  return placeOf(Start, Index);
}

/// Two texts have been compared, and agree in their first Same bytes.
void noteCompared(const void *Left, const void *Right, size_t Same,
                  size_t Limit) {
  scanned(Left, Same, Limit);
  scanned(Right, Same, Limit);
}

size_t commonPrefix(std::string_view Left, std::string_view Right) {
  return std::ranges::mismatch(Left, Right).in1 - Left.begin();
}

int foldedAt(std::string_view Text, size_t Index) {
  return Index < Text.size()
             ? std::tolower(static_cast<unsigned char>(Text[Index]))
             : 0;
}

} // namespace

FENCEPOST_WRAP(void *, memmove, (void *To, const void *From, size_t Size),
               (To, From, Size)) {
  copyBytes(To, From, Size);
  return To;
}

FENCEPOST_WRAP(void *, memcpy, (void *To, const void *From, size_t Size),
               (To, From, Size)) {
  return model_memmove(To, From, Size);
}

FENCEPOST_WRAP(void *, mempcpy, (void *To, const void *From, size_t Size),
               (To, From, Size)) {
  return placeOf(model_memmove(To, From, Size), Size);
}

FENCEPOST_WRAP(void, bcopy, (const void *From, void *To, size_t Size),
               (From, To, Size)) {
  copyBytes(To, From, Size);
}

FENCEPOST_WRAP(void *, memccpy,
               (void *To, const void *From, int Stop, size_t Size),
               (To, From, Stop, Size)) {
  size_t Length = readUntil(From, static_cast<char>(Stop), Size).size();
  if (Length < Size)
    return model_mempcpy(To, From, Length + 1);
  copyBytes(To, From, Size);
  return nullptr;
}

FENCEPOST_WRAP(void *, memset, (void *To, int Byte, size_t Size),
               (To, Byte, Size)) {
  fillPlain(To, Byte, Size);
  return To;
}

FENCEPOST_WRAP(void, bzero, (void *To, size_t Size), (To, Size)) {
  fillPlain(To, 0, Size);
}

FENCEPOST_WRAP(void, explicit_bzero, (void *To, size_t Size), (To, Size)) {
  fillPlain(To, 0, Size);
}

FENCEPOST_WRAP(int, memcmp, (const void *Left, const void *Right, size_t Size),
               (Left, Right, Size)) {
  std::string_view First = readBytes(Left, Size);
  std::string_view Second = readBytes(Right, Size);
  noteCompared(Left, Right, commonPrefix(First, Second), Size);
  return First.compare(Second);
}

FENCEPOST_WRAP(int, bcmp, (const void *Left, const void *Right, size_t Size),
               (Left, Right, Size)) {
  return model_memcmp(Left, Right, Size);
}

FENCEPOST_WRAP(void *, memchr, (const void *Start, int Byte, size_t Size),
               (Start, Byte, Size)) {
  size_t Index = readUntil(Start, static_cast<char>(Byte), Size).size();
  return scanned(Start, Index, Size) < Size ? placeOf(Start, Index) : nullptr;
}

FENCEPOST_WRAP(void *, memrchr, (const void *Start, int Byte, size_t Size),
               (Start, Byte, Size)) {
  return placeOf(Start, readBytes(Start, Size).rfind(static_cast<char>(Byte)));
}

FENCEPOST_WRAP(void *, memmem,
               (const void *Start, size_t Size, const void *Part,
                size_t PartSize),
               (Start, Size, Part, PartSize)) {
  std::string_view Whole = readBytes(Start, Size);
  return placeOf(Start, Whole.find(readBytes(Part, PartSize)));
}

FENCEPOST_WRAP(size_t, strlen, (const char *Text), (Text)) {
  return scanned(Text, readString(Text).size());
}

FENCEPOST_WRAP(size_t, strnlen, (const char *Text, size_t Limit),
               (Text, Limit)) {
  return scanned(Text, readString(Text, Limit).size(), Limit);
}

FENCEPOST_WRAP(char *, stpcpy, (char *To, const char *From), (To, From)) {
  return putString(To, From, readString(From).size());
}

FENCEPOST_WRAP(char *, strcpy, (char *To, const char *From), (To, From)) {
  model_stpcpy(To, From);
  return To;
}

FENCEPOST_WRAP(char *, stpncpy, (char *To, const char *From, size_t Size),
               (To, From, Size)) {
  size_t Length = readString(From, Size).size();
  copyBytes(To, From, Length);
  fillPlain(To + Length, 0, Size - Length);
  return To + Length;
}

FENCEPOST_WRAP(char *, strncpy, (char *To, const char *From, size_t Size),
               (To, From, Size)) {
  model_stpncpy(To, From, Size);
  return To;
}

FENCEPOST_WRAP(char *, strncat, (char *To, const char *From, size_t Limit),
               (To, From, Limit)) {
  char *End = To + readString(To).size();
  putString(End, From, readString(From, Limit).size());
  return To;
}

FENCEPOST_WRAP(char *, strcat, (char *To, const char *From), (To, From)) {
  return model_strncat(To, From, SIZE_MAX);
}

FENCEPOST_WRAP(char *, strndup, (const char *From, size_t Limit),
               (From, Limit)) {
  size_t Length = readString(From, Limit).size();
  auto *Copy = static_cast<char *>(allocate(Length + 1));
  putString(Copy, From, Length);
  return Copy;
}

FENCEPOST_WRAP(char *, strdup, (const char *From), (From)) {
  return model_strndup(From, SIZE_MAX);
}

FENCEPOST_WRAP(int, strncmp,
               (const char *Left, const char *Right, size_t Limit),
               (Left, Right, Limit)) {
  std::string_view First = readString(Left, Limit);
  std::string_view Second = readString(Right, Limit);
  noteCompared(Left, Right, commonPrefix(First, Second), Limit);
  return First.compare(Second);
}

FENCEPOST_WRAP(int, strcmp, (const char *Left, const char *Right),
               (Left, Right)) {
  return model_strncmp(Left, Right, SIZE_MAX);
}

// setlocale is refused, so the locale is always "C".
FENCEPOST_WRAP(int, strcoll, (const char *Left, const char *Right),
               (Left, Right)) {
  return model_strcmp(Left, Right);
}

FENCEPOST_WRAP(int, strncasecmp,
               (const char *Left, const char *Right, size_t Limit),
               (Left, Right, Limit)) {
  std::string_view First = readString(Left, Limit);
  std::string_view Second = readString(Right, Limit);
  size_t Index = 0;
  while (Index < First.size() &&
         foldedAt(First, Index) == foldedAt(Second, Index))
    ++Index;
  noteCompared(Left, Right, Index, Limit);
  return foldedAt(First, Index) - foldedAt(Second, Index);
}

FENCEPOST_WRAP(int, strcasecmp, (const char *Left, const char *Right),
               (Left, Right)) {
  return model_strncasecmp(Left, Right, SIZE_MAX);
}

FENCEPOST_WRAP(char *, strchr, (const char *Start, int Byte), (Start, Byte)) {
  std::string_view Text = readString(Start);
  char Wanted = static_cast<char>(Byte);
  return placeFound(Start, Text, Wanted ? Text.find(Wanted) : Text.size());
}

FENCEPOST_WRAP(char *, strchrnul, (const char *Start, int Byte),
               (Start, Byte)) {
  std::string_view Text = readString(Start);
  return placeFound(Start, Text,
                    std::min(Text.find(static_cast<char>(Byte)), Text.size()));
}

FENCEPOST_WRAP(char *, strrchr, (const char *Start, int Byte), (Start, Byte)) {
  std::string_view Text = readString(Start);
  char Wanted = static_cast<char>(Byte);
  scanned(Start, Text.size());
  return placeOf(Start, Wanted ? Text.rfind(Wanted) : Text.size());
}

FENCEPOST_WRAP(char *, strstr, (const char *Start, const char *Part),
               (Start, Part)) {
  std::string_view Text = readString(Start);
  return placeOf(Start, Text.find(readString(Part)));
}

FENCEPOST_WRAP(size_t, strspn, (const char *Start, const char *Set),
               (Start, Set)) {
  std::string_view Text = readString(Start);
  return scanned(
      Start, std::min(Text.find_first_not_of(readString(Set)), Text.size()));
}

FENCEPOST_WRAP(size_t, strcspn, (const char *Start, const char *Set),
               (Start, Set)) {
  std::string_view Text = readString(Start);
  return scanned(Start,
                 std::min(Text.find_first_of(readString(Set)), Text.size()));
}

FENCEPOST_WRAP(char *, strpbrk, (const char *Start, const char *Set),
               (Start, Set)) {
  std::string_view Text = readString(Start);
  return placeFound(Start, Text, Text.find_first_of(readString(Set)));
}

FENCEPOST_WRAP(char *, strsep, (char **Rest, const char *Separators),
               (Rest, Separators)) {
  char *Token = load(Rest);
  if (!Token)
    return nullptr;
  char *End = model_strpbrk(Token, Separators);
  if (End)
    store(End++, '\0');
  store(Rest, End);
  return Token;
}

FENCEPOST_WRAP(char *, strtok_r,
               (char *Start, const char *Separators, char **Rest),
               (Start, Separators, Rest)) {
  char *Token = Start ? Start : load(Rest);
  Token += model_strspn(Token, Separators);
  char *End = Token + model_strcspn(Token, Separators);
  bool Found = End != Token;
  if (load(End))
    store(End++, '\0');
  store(Rest, End);
  return Found ? Token : nullptr;
}

FENCEPOST_WRAP(const char *, strerror, (int Error), (Error)) {
  const char *Text = strerrordesc_np(Error);
  return Text ? Text : "Unknown error";
}

FENCEPOST_WRAP(size_t, wcslen, (const wchar_t *Text), (Text)) {
  size_t Length = 0;
  while (load(&Text[Length]))
    ++Length;
  return Length;
}

FENCEPOST_WRAP(void *, wmemmove, (void *To, const void *From, size_t Count),
               (To, From, Count)) {
  return model_memmove(To, From, Count * sizeof(wchar_t));
}

FENCEPOST_WRAP(void *, wmemcpy, (void *To, const void *From, size_t Count),
               (To, From, Count)) {
  return model_wmemmove(To, From, Count);
}

FENCEPOST_WRAP(wchar_t *, wmemset,
               (wchar_t * To, wchar_t Character, size_t Count),
               (To, Character, Count)) {
  for (size_t Index = 0; Index < Count; ++Index)
    store(&To[Index], Character);
  return To;
}

FENCEPOST_WRAP(int, wmemcmp,
               (const wchar_t *Left, const wchar_t *Right, size_t Count),
               (Left, Right, Count)) {
  for (size_t Index = 0; Index < Count; ++Index) {
    wchar_t First = load(&Left[Index]);
    wchar_t Second = load(&Right[Index]);
    if (First != Second)
      return First < Second ? -1 : 1;
  }
  return 0;
}

FENCEPOST_WRAP(const wchar_t *, wmemchr,
               (const wchar_t *Start, wchar_t Character, size_t Count),
               (Start, Character, Count)) {
  for (size_t Index = 0; Index < Count; ++Index)
    if (load(&Start[Index]) == Character)
      return &Start[Index];
  return nullptr;
}

FENCEPOST_WRAP(void *, __memcpy_chk,
               (void *To, const void *From, size_t Size, size_t Room),
               (To, From, Size, Room)) {
  checkRoom(Size, Room, "memcpy");
  return model_memcpy(To, From, Size);
}

FENCEPOST_WRAP(void *, __memmove_chk,
               (void *To, const void *From, size_t Size, size_t Room),
               (To, From, Size, Room)) {
  checkRoom(Size, Room, "memmove");
  return model_memmove(To, From, Size);
}

FENCEPOST_WRAP(void *, __memset_chk,
               (void *To, int Byte, size_t Size, size_t Room),
               (To, Byte, Size, Room)) {
  checkRoom(Size, Room, "memset");
  return model_memset(To, Byte, Size);
}

FENCEPOST_WRAP(char *, __stpcpy_chk, (char *To, const char *From, size_t Room),
               (To, From, Room)) {
  size_t Length = readString(From).size();
  checkRoom(Length + 1, Room, "strcpy");
  return putString(To, From, Length);
}

FENCEPOST_WRAP(char *, __strcpy_chk, (char *To, const char *From, size_t Room),
               (To, From, Room)) {
  model___stpcpy_chk(To, From, Room);
  return To;
}

FENCEPOST_WRAP(char *, __strncpy_chk,
               (char *To, const char *From, size_t Size, size_t Room),
               (To, From, Size, Room)) {
  checkRoom(Size, Room, "strncpy");
  return model_strncpy(To, From, Size);
}

FENCEPOST_WRAP(char *, __strncat_chk,
               (char *To, const char *From, size_t Limit, size_t Room),
               (To, From, Limit, Room)) {
  size_t Kept = readString(To).size();
  size_t Added = readString(From, Limit).size();
  checkRoom(Kept + Added + 1, Room, "strcat");
  putString(To + Kept, From, Added);
  return To;
}

FENCEPOST_WRAP(char *, __strcat_chk, (char *To, const char *From, size_t Room),
               (To, From, Room)) {
  return model___strncat_chk(To, From, SIZE_MAX, Room);
}

} // namespace fencepost
