// The conversions of printf. The format is walked once to read its strings as
// the program would; the C library then formats those readings.

#include "interceptors/Format.h"

#include "interceptors/Bytes.h"
#include "interceptors/Interceptor.h"

#include <cctype>
#include <cstdio>
#include <cstring>
#include <vector>

namespace fencepost {
namespace {

/// Arguments laid out for platform::formatFromMemory.
class ArgumentBlock {
public:
  template <typename T> T add(T Argument) {
    constexpr size_t Step = sizeof(T) > 8 ? 16 : 8;
    Used = (Used + Step - 1) / Step * Step;
    if (Used + Step > Bytes.size())
      refuse("a printf format with more than %zu arguments", Bytes.size() / 8);
    std::memcpy(&Bytes[Used], static_cast<const void *>(&Argument), sizeof(T));
    Used += Step;
    return Argument;
  }

  int format(std::vector<char> &Text, const char *Format) {
    return platform::formatFromMemory(Text, Format, Bytes.data());
  }

private:
  alignas(16) std::array<char, 512> Bytes;
  size_t Used = 0;
};

/// Reads a width or precision, and steps over it.
int readNumber(const char *&At, va_list &From, ArgumentBlock &To) {
  if (*At == '*') {
    ++At;
    return To.add(va_arg(From, int));
  }
  char *End = nullptr;
  if (!std::isdigit(static_cast<unsigned char>(*At)))
    return 0;
  long Number = std::strtol(At, &End, 10);
  At = End;
  return static_cast<int>(Number);
}

/// Takes the arguments of the conversion whose '%' precedes At, and steps over
/// it.
void readConversion(const char *&At, va_list &From, ArgumentBlock &To) {
  At += std::strspn(At, "#0- +'I");
  readNumber(At, From, To);
  int Precision = -1;
  if (*At == '.')
    Precision = readNumber(++At, From, To);
  std::string_view Length(At, std::strspn(At, "hlqLjzZt"));
  At += Length.size();
  char Conversion = *At;
  if (Conversion == '\0')
    return;
  ++At;
  if (std::strchr("diouxXbBcp", Conversion)) {
    To.add(va_arg(From, uint64_t));
  } else if (std::strchr("eEfFgGaA", Conversion)) {
    if (Length == "L" || Length == "ll")
      To.add(va_arg(From, long double));
    else
      To.add(va_arg(From, double));
  } else if (Conversion == 's' && Length.empty()) {
    const char *Text = va_arg(From, const char *);
    size_t Limit = Precision < 0 ? SIZE_MAX : Precision;
    To.add(Text ? readString(Text, Limit).data() : nullptr);
  } else if (Conversion != '%' && Conversion != 'm') {
    if (Conversion == '$' || std::isdigit(Conversion))
      refuse("a printf format with numbered arguments");
    refuse("the printf conversion %%%.*s%c", static_cast<int>(Length.size()),
           Length.data(), Conversion);
  }
}

std::vector<char> Scratch(256);

} // namespace

std::string_view formatText(const char *Format, va_list Arguments) {
  Format = readString(Format).data();
  ArgumentBlock Block;
  // The caller's list may be in the program's memory, and must not change.
  va_list Rest;
  va_copy(Rest, Arguments);
  for (const char *At = Format; (At = std::strchr(At, '%'));)
    readConversion(++At, Rest, Block);
  va_end(Rest);

  RuntimeScope Scope;
  int Length = Block.format(Scratch, Format);
  if (Length < 0)
    return "";
  if (static_cast<size_t>(Length) >= Scratch.size()) {
    Scratch.resize(static_cast<size_t>(Length) + 1);
    Block.format(Scratch, Format);
  }
  return {Scratch.data(), static_cast<size_t>(Length)};
}

} // namespace fencepost
