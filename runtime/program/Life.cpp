// Begins and ends the life of memory, and says what is wrong with an access to
// memory that is not alive.

#include "program/Life.h"

#include "program/Dependencies.h"
#include "program/Races.h"
#include "program/Recording.h"
#include "program/Running.h"
#include "program/Tables.h"
#include "program/Uninitialised.h"

namespace fencepost {
namespace {

constexpr auto Invalid = FailureKind::MemoryError;

PerThread<Extent> Extents;

/// The name of the variable or array that starts at an address.
const char *nameOfWhole(Address A) {
  std::string Name = nameOfCell(A, 1).Name;
  // A library's model starts with some member of the first element.
  Name = Name.substr(0, Name.find("[0]._"));
  while (Name.ends_with("[0]"))
    Name.resize(Name.size() - 3);
  return keepString(Name);
}

[[noreturn]] void failOutsideArena(Address A, const char *Verb) {
  if (raw(A) >> 56 == OverrunTag >> 56)
    fail(Invalid, "%s out of the bounds of %s", Verb,
         nameOfWhole(Address{raw(A) - OverrunTag}));
  if (Address Bare{raw(A) & (UINT64_MAX >> platform::IgnoredAddressBits)};
      Bare != A &&
      (TheMemory.shadowOf(Bare) || TheMemory.Loaded.Executable.contains(Bare)))
    refuse("a %s through a pointer with a tag in its top byte", Verb);
  if (const char *Global = globalBeforeRedZone(A))
    fail(Invalid, "%s past the end of %s", Verb, Global);
  fail(Invalid, "%s through %s", Verb,
       raw(A) < arena::PageBytes                 ? "a null pointer"
       : looksUninitialised(raw(A) >> 32, 4)     ? "an uninitialised pointer"
       : TheMemory.Loaded.Executable.contains(A) ? "a pointer to a constant"
                                                 : "a wild pointer");
}

/// Fails if the address lies between the locals of a function.
void failInRedZone(Address A, const char *Verb) {
  const Block *B = blockAt(A);
  if (!B)
    return;
  Variable Before{.Size = B->Size};
  if (B->Layout)
    for (const Variable &V : std::span(B->Layout->Locals, B->Layout->Count))
      if (V.Place <= A - B->Start)
        Before = V;
  if (A - B->Start >= Before.Place + Before.Size)
    fail(Invalid, "%s past the end of %s", Verb,
         nameOfWhole(B->Start + Before.Place));
}

} // namespace

Extent &extentOf(ThreadId T) { return Extents[T]; }

void beginLife(Address Start, size_t Size, bool Initialised) {
  TheTurn.Effort += 2 + Size / 2;
  TheTurn.UsedMemory = true;
  if (Running.FollowsLabels) [[unlikely]]
    forgetLabels(Start, Size);
  forEachPiece(Start, Size, [Initialised](Address A, size_t Piece) {
    Shadow &S = *TheMemory.shadowOf(A);
    TheMemory.save(S, wordOf(A));
    S.Life = maskOf(A, Piece);
    if (!Initialised)
      S.markUnset(maskOf(A, Piece));
  });
}

void endLife(Address Start, size_t Size, uint64_t After, bool KeepsContent) {
  TheTurn.UsedMemory = true;
  TheTurn.Exposed |= Start - Running.FreshLocals >= arena::LocalsBytes;
  if (Running.Recording)
    recordPlain(StepKind::Free, Start, Size, 0);
  Shadow *S = TheMemory.shadowOf(Start);
  for (Address Word = wordOf(Start); Word < Start + Size;
       Word = Word + 8, ++S) {
    if (S->Life & ~Shadow::Freed)
      watchPlain(*S, Word, 0xff, AccessKind::Free);
    if (!KeepsContent && loadBytes(Word, 8))
      overwrite(*S, Word, 8, 0);
    if (S->Life != After) {
      TheMemory.save(*S, Word);
      S->Life = After;
    }
  }
}

void failInvalidAccess(Address A, size_t Size, bool Write) {
  Running.InProgram = false;
  const char *Verb = Write ? "write" : "read";
  if (!arena::contains(A))
    failOutsideArena(A, Verb);
  bool Freed = !arena::isRecord(A) && (*TheMemory.lifeOf(A) & Shadow::Freed);
  if (arena::isLocal(A) && !Freed)
    failInRedZone(A + (Size - 1), Verb);
  if (Running.Recording)
    recordDeadAccess(A);
  const char *Name = keepString(nameOfCell(A, Size).Name);
  if (arena::isLocal(A))
    failAfterFree("use after %s: %s of %s, which is not a live local",
                  Freed ? "scope" : "return", Verb, Name);
  if (!arena::isHeap(A))
    fail(Invalid, "%s of %s, which is not a live thread-local", Verb, Name);
  if (Freed)
    failAfterFree("use after free: %s of %s", Verb, Name);
  fail(Invalid, "%s outside any heap block, at %s", Verb, Name);
}

} // namespace fencepost
