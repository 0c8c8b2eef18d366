// Writing to standard output and standard error, which are the only files.
// Each call is one indivisible piece of output, and nothing is buffered.

#include "interceptors/Bytes.h"
#include "interceptors/Format.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Records.h"

#include <cstdio>
#include <cstring>
#include <string>
#include <sys/uio.h>
#include <unistd.h>

namespace fencepost {
namespace {

int checkDescriptor(int Descriptor, const char *Call) {
  if (Descriptor != STDOUT_FILENO && Descriptor != STDERR_FILENO)
    refuse("%s on a file other than standard output or standard error", Call);
  return Descriptor;
}

int descriptorOf(FILE *Stream, const char *Call) {
  if (Stream == stdout)
    return STDOUT_FILENO;
  return checkDescriptor(Stream == stderr ? STDERR_FILENO : -1, Call);
}

/// The standard C++ streams come here through fwrite, putc and fflush. After
/// sync_with_stdio(false) they would use buffers of their own, without a lock.
void noteUseByStream(int Descriptor, bool Writes) {
  const char *Called = calledSymbol();
  if ((!Called || std::string_view(Called).starts_with("_Z")) &&
      load(&thisProcess().StreamsAreUnsynchronised))
    noteLibraryAccess(Descriptor == STDOUT_FILENO
                          ? "std::cout after sync_with_stdio(false)"
                          : "std::cerr after sync_with_stdio(false)",
                      Writes);
}

/// Prints the parts as one piece, and returns their length.
template <typename... Views> int print(int Descriptor, Views... Parts) {
  size_t Length = (std::string_view(Parts).size() + ...);
  if (Length == 0 || !beginOutput())
    return static_cast<int>(Length);
  std::string_view Kept;
  {
    RuntimeScope Scope;
    std::string Whole;
    (Whole.append(Parts), ...);
    Kept = keepText(Whole);
  }
  if (Descriptor == STDOUT_FILENO)
    printOutput(Kept);
  else
    printError(Kept);
  return static_cast<int>(Length);
}

} // namespace

FENCEPOST_INTERPOSE(int, vfprintf,
                    (FILE * Stream, const char *Format, va_list Arguments),
                    (Stream, Format, Arguments)) {
  int Descriptor = descriptorOf(Stream, "fprintf");
  return print(Descriptor, formatText(Format, Arguments));
}

FENCEPOST_INTERPOSE(int, vprintf, (const char *Format, va_list Arguments),
                    (Format, Arguments)) {
  return model_vfprintf(stdout, Format, Arguments);
}

FENCEPOST_INTERPOSE(int, vdprintf,
                    (int Descriptor, const char *Format, va_list Arguments),
                    (Descriptor, Format, Arguments)) {
  checkDescriptor(Descriptor, "dprintf");
  return print(Descriptor, formatText(Format, Arguments));
}

FENCEPOST_INTERPOSE(int, __vfprintf_chk,
                    (FILE * Stream, int Level, const char *Format,
                     va_list Arguments),
                    (Stream, Level, Format, Arguments)) {
  return model_vfprintf(Stream, Format, Arguments);
}

FENCEPOST_INTERPOSE(int, __vprintf_chk,
                    (int Level, const char *Format, va_list Arguments),
                    (Level, Format, Arguments)) {
  return model_vprintf(Format, Arguments);
}

FENCEPOST_VARIADIC("printf", vprintf, (const char *Format, ...), Format)
FENCEPOST_VARIADIC("fprintf", vfprintf,
                   (FILE * Stream, const char *Format, ...), Stream, Format)
FENCEPOST_VARIADIC("dprintf", vdprintf,
                   (int Descriptor, const char *Format, ...), Descriptor,
                   Format)
FENCEPOST_VARIADIC("__printf_chk", __vprintf_chk,
                   (int Level, const char *Format, ...), Level, Format)
FENCEPOST_VARIADIC("__fprintf_chk", __vfprintf_chk,
                   (FILE * Stream, int Level, const char *Format, ...), Stream,
                   Level, Format)

FENCEPOST_INTERPOSE(int, puts, (const char *Text), (Text)) {
  return print(STDOUT_FILENO, readString(Text), "\n");
}

FENCEPOST_INTERPOSE(int, fputs, (const char *Text, FILE *Stream),
                    (Text, Stream)) {
  print(descriptorOf(Stream, "fputs"), readString(Text));
  return 1;
}

FENCEPOST_INTERPOSE(int, fputc, (int Character, FILE *Stream),
                    (Character, Stream)) {
  char Byte = static_cast<char>(Character);
  print(descriptorOf(Stream, "fputc"), std::string_view(&Byte, 1));
  return static_cast<unsigned char>(Byte);
}

FENCEPOST_INTERPOSE(int, putc, (int Character, FILE *Stream),
                    (Character, Stream)) {
  noteUseByStream(descriptorOf(Stream, "fputc"), true);
  return model_fputc(Character, Stream);
}

FENCEPOST_INTERPOSE(int, putchar, (int Character), (Character)) {
  return model_fputc(Character, stdout);
}

FENCEPOST_INTERPOSE(size_t, fwrite,
                    (const void *Data, size_t Size, size_t Count, FILE *Stream),
                    (Data, Size, Count, Stream)) {
  int Descriptor = descriptorOf(Stream, "fwrite");
  noteUseByStream(Descriptor, true);
  print(Descriptor, readBytes(Data, Size * Count));
  return Size == 0 ? 0 : Count;
}

FENCEPOST_INTERPOSE(ssize_t, write,
                    (int Descriptor, const void *Data, size_t Size),
                    (Descriptor, Data, Size)) {
  return print(checkDescriptor(Descriptor, "write"), readBytes(Data, Size));
}

FENCEPOST_INTERPOSE(ssize_t, writev,
                    (int Descriptor, const iovec *Pieces, int Count),
                    (Descriptor, Pieces, Count)) {
  ssize_t Written = 0;
  for (int Index = 0; Index < Count; ++Index) {
    iovec Piece = load(&Pieces[Index]);
    Written += model_write(Descriptor, Piece.iov_base, Piece.iov_len);
  }
  return Written;
}

FENCEPOST_INTERPOSE(void, perror, (const char *Prefix), (Prefix)) {
  const char *Reason = strerrordesc_np(errno);
  std::string_view Start = Prefix ? readString(Prefix) : "";
  print(STDERR_FILENO, Start, Start.empty() ? "" : ": ",
        Reason ? Reason : "Unknown error", "\n");
}

FENCEPOST_INTERPOSE(int, fflush, (FILE * Stream), (Stream)) {
  if (Stream)
    noteUseByStream(descriptorOf(Stream, "fflush"), false);
  return 0;
}

FENCEPOST_INTERPOSE(int, setvbuf,
                    (FILE * Stream, char *Buffer, int Mode, size_t Size),
                    (Stream, Buffer, Mode, Size)) {
  descriptorOf(Stream, "setvbuf");
  return 0;
}

FENCEPOST_INTERPOSE(void, setbuf, (FILE * Stream, char *Buffer),
                    (Stream, Buffer)) {
  descriptorOf(Stream, "setbuf");
}

FENCEPOST_INTERPOSE(void, setlinebuf, (FILE * Stream), (Stream)) {
  descriptorOf(Stream, "setlinebuf");
}

// No stream is a terminal: a verdict must not depend on where the report goes.
FENCEPOST_INTERPOSE(int, isatty, (int Descriptor), (Descriptor)) {
  setErrno(ENOTTY);
  return 0;
}

// std::ios_base::Init and sync_with_stdio: the standard streams were built
// before the search, last for ever, and stay on the functions above.
FENCEPOST_WRAP(void, _ZNSt8ios_base4InitC1Ev, (void *Token), (Token)) {}
FENCEPOST_WRAP(void, _ZNSt8ios_base4InitD1Ev, (void *Token), (Token)) {}
FENCEPOST_WRAP(bool, _ZNSt8ios_base15sync_with_stdioEb, (bool On), (On)) {
  bool WasOn = !load(&thisProcess().StreamsAreUnsynchronised);
  if (!On)
    store(&thisProcess().StreamsAreUnsynchronised, 1);
  return WasOn;
}

} // namespace fencepost
