// Between numbers and text in memory: the strtol and snprintf families.

#include "interceptors/Bytes.h"
#include "interceptors/Format.h"
#include "interceptors/Interceptor.h"

#include <algorithm>
#include <cstdlib>

namespace fencepost {
namespace {

template <typename Number, typename... Bases>
Number parse(Number (*Parser)(const char *, char **, Bases...),
             const char *Start, char **End, Bases... Base) {
  const char *Text = readString(Start).data();
  char *Stop = nullptr;
  Number Parsed = Parser(Text, &Stop, Base...);
  size_t Used = Stop ? Stop - Text : 0;
  noteDecidingBytes(Start, Used);
  if (End)
    store(End, pointerTo<char>(addressOf(Start) + Used));
  return Parsed;
}

/// As formatText, but the text outlasts the switches that storing it may cause.
std::string_view formatLasting(const char *Format, va_list Arguments) {
  std::string_view Text = formatText(Format, Arguments);
  RuntimeScope Scope;
  return keepText(Text);
}

int putText(char *To, size_t Room, std::string_view Text) {
  if (Room != 0) {
    size_t Kept = std::min(Text.size(), Room - 1);
    copyPlain(To, Text.data(), Kept);
    store(To + Kept, '\0');
  }
  return static_cast<int>(Text.size());
}

} // namespace

#define FENCEPOST_PARSE_INTEGER(Number, Name, Parser)                          \
  FENCEPOST_WRAP(Number, Name, (const char *Text, char **End, int Base),       \
                 (Text, End, Base)) {                                          \
    return parse<Number, int>(Parser, Text, End, Base);                        \
  }
#define FENCEPOST_PARSE_FLOAT(Number, Name)                                    \
  FENCEPOST_WRAP(Number, Name, (const char *Text, char **End), (Text, End)) {  \
    return parse<Number>(Name, Text, End);                                     \
  }

FENCEPOST_PARSE_INTEGER(long, strtol, strtol)
FENCEPOST_PARSE_INTEGER(long, strtoll, strtol)
FENCEPOST_PARSE_INTEGER(long, strtoimax, strtol)
FENCEPOST_PARSE_INTEGER(unsigned long, strtoul, strtoul)
FENCEPOST_PARSE_INTEGER(unsigned long, strtoull, strtoul)
FENCEPOST_PARSE_INTEGER(unsigned long, strtoumax, strtoul)
FENCEPOST_PARSE_FLOAT(float, strtof)
FENCEPOST_PARSE_FLOAT(double, strtod)
FENCEPOST_PARSE_FLOAT(long double, strtold)

FENCEPOST_WRAP(long, atol, (const char *Text), (Text)) {
  return model_strtol(Text, nullptr, 10);
}

FENCEPOST_WRAP(long, atoll, (const char *Text), (Text)) {
  return model_atol(Text);
}

FENCEPOST_WRAP(int, atoi, (const char *Text), (Text)) {
  return static_cast<int>(model_atol(Text));
}

FENCEPOST_WRAP(double, atof, (const char *Text), (Text)) {
  return model_strtod(Text, nullptr);
}

FENCEPOST_WRAP(int, vsnprintf,
               (char *To, size_t Room, const char *Format, va_list Arguments),
               (To, Room, Format, Arguments)) {
  return putText(To, Room, formatLasting(Format, Arguments));
}

FENCEPOST_WRAP(int, vsprintf, (char *To, const char *Format, va_list Arguments),
               (To, Format, Arguments)) {
  return model_vsnprintf(To, SIZE_MAX, Format, Arguments);
}

FENCEPOST_WRAP(int, vasprintf,
               (char **Result, const char *Format, va_list Arguments),
               (Result, Format, Arguments)) {
  std::string_view Text = formatLasting(Format, Arguments);
  auto *Block = static_cast<char *>(allocate(Text.size() + 1));
  store(Result, Block);
  return putText(Block, SIZE_MAX, Text);
}

// The forms that _FORTIFY_SOURCE calls, with the size of the object.
FENCEPOST_WRAP(int, __vsnprintf_chk,
               (char *To, size_t Room, int Level, size_t Size,
                const char *Format, va_list Arguments),
               (To, Room, Level, Size, Format, Arguments)) {
  checkRoom(Room, Size, "snprintf");
  return model_vsnprintf(To, Room, Format, Arguments);
}

FENCEPOST_WRAP(int, __vsprintf_chk,
               (char *To, int Level, size_t Size, const char *Format,
                va_list Arguments),
               (To, Level, Size, Format, Arguments)) {
  std::string_view Text = formatLasting(Format, Arguments);
  checkRoom(Text.size() + 1, Size, "sprintf");
  return putText(To, Size, Text);
}

FENCEPOST_VARIADIC("__fencepost_wrap_snprintf", vsnprintf,
                   (char *To, size_t Room, const char *Format, ...), To, Room,
                   Format)
FENCEPOST_VARIADIC("__fencepost_wrap_sprintf", vsprintf,
                   (char *To, const char *Format, ...), To, Format)
FENCEPOST_VARIADIC("__fencepost_wrap_asprintf", vasprintf,
                   (char **Result, const char *Format, ...), Result, Format)
FENCEPOST_VARIADIC("__fencepost_wrap___snprintf_chk", __vsnprintf_chk,
                   (char *To, size_t Room, int Level, size_t Size,
                    const char *Format, ...),
                   To, Room, Level, Size, Format)
FENCEPOST_VARIADIC("__fencepost_wrap___sprintf_chk", __vsprintf_chk,
                   (char *To, int Level, size_t Size, const char *Format, ...),
                   To, Level, Size, Format)

} // namespace fencepost
