// Translates between facts and the addresses and threads of this process.

#include "program/Assumptions.h"

#include <algorithm>

namespace fencepost {
namespace {

/// A subject in data has this bit, and above its offset zero for the executable
/// or a library's number, from one.
constexpr uint64_t InData = uint64_t{1} << 63;
constexpr unsigned LibraryShift = 48;

unsigned Grandchildren = 0;
ptrdiff_t Tallies = 0;

Shadow *shadowOfSubject(uint64_t Subject) {
  return TheMemory.shadowOf(addressOfSubject(Subject));
}

uint64_t childSubject(ThreadId Parent, uint32_t Index) {
  return uint64_t{raw(Parent)} << 32 | Index;
}

void markTallies(bool On) {
  bool AllAreRead = TheKnowledge.has({Fact::TallyIsRead, 0, 0});
  for (const Fact &F : TheKnowledge.all()) {
    Shadow *S = F.About == Fact::Tally ? shadowOfSubject(F.Subject) : nullptr;
    if (!S)
      continue;
    auto Overlaps = [&F](const Fact &Read) { return Read.Detail & F.Detail; };
    if (!On)
      S->Tally = S->NoTally = 0;
    else if (AllAreRead ||
             std::ranges::any_of(TheKnowledge.on(Fact::TallyIsRead, F.Subject),
                                 Overlaps))
      S->NoTally |= F.Detail;
    else
      S->Tally |= F.Detail;
  }
}

} // namespace

Knowledge TheKnowledge;

ptrdiff_t tallyCount() { return Tallies; }

void assumeFacts(const Facts &New) {
  auto MarkRacy = [](bool On) {
    for (const Fact &F : TheKnowledge.all())
      if (F.About == Fact::Racy)
        if (Shadow *S = shadowOfSubject(F.Subject))
          S->Racy = On ? S->Racy | F.Detail : 0;
  };
  MarkRacy(false);
  markTallies(false);
  TheKnowledge.assume(New);
  MarkRacy(true);
  markTallies(true);
  Tallies = std::ranges::count(TheKnowledge.all(), Fact::Tally, &Fact::About);
  Grandchildren =
      std::ranges::count(TheKnowledge.all(), Fact::Child, &Fact::About);
}

uint64_t subjectOf(Address A) {
  const Image &Loaded = TheMemory.Loaded;
  if (Loaded.Data.contains(A))
    return (A - Loaded.Data.Start) | InData;
  for (size_t I = 0; I < Loaded.Libraries.size(); ++I)
    if (const Region &Data = Loaded.Libraries[I].Data; Data.contains(A))
      return (A - Data.Start) | (I + 1) << LibraryShift | InData;
  return raw(A);
}

Address addressOfSubject(uint64_t Subject) {
  if (!(Subject & InData))
    return Address{Subject};
  const Image &Loaded = TheMemory.Loaded;
  size_t Number = (Subject & ~InData) >> LibraryShift;
  if (Number > Loaded.Libraries.size())
    return Address::Null;
  const Region &Data = Number ? Loaded.Libraries[Number - 1].Data : Loaded.Data;
  return Data.Start + Subject % (1UL << LibraryShift);
}

// The main thread's children are numbered upwards and need no fact. All other
// threads are numbered downwards, in the order they were first met.

std::optional<ThreadId> nameOfChild(ThreadId Parent, uint32_t Index) {
  if (Parent == ThreadId::Main) {
    if (Index + 1 + Grandchildren < MaxThreads)
      return static_cast<ThreadId>(Index + 1);
    return std::nullopt;
  }
  auto Names = TheKnowledge.on(Fact::Child, childSubject(Parent, Index));
  if (Names.empty() || Names.front().Detail >= MaxThreads)
    return std::nullopt;
  return static_cast<ThreadId>(Names.front().Detail);
}

std::optional<Fact> nameChild(ThreadId Parent, uint32_t Index) {
  if (Parent == ThreadId::Main || Grandchildren + 2 >= MaxThreads)
    return std::nullopt;
  return Fact{Fact::Child, childSubject(Parent, Index),
              MaxThreads - 1 - Grandchildren};
}

} // namespace fencepost
