// Keeps the facts of the current search.

#include "program/Knowledge.h"

#include <algorithm>

namespace fencepost {
namespace {

/// A subject in data has this bit, and above its offset zero for the executable
/// or a library's number, from one.
constexpr uint64_t InData = uint64_t{1} << 63;
constexpr unsigned LibraryShift = 48;

Facts Known;
unsigned Topics = 0;
unsigned Grandchildren = 0;

Shadow *shadowOfSubject(uint64_t Subject) {
  if (!(Subject & InData))
    return TheMemory.shadowOf(Address{Subject});
  const Image &Loaded = TheMemory.Loaded;
  size_t Number = (Subject & ~InData) >> LibraryShift;
  if (Number > Loaded.Libraries.size())
    return nullptr;
  const Region &Data = Number ? Loaded.Libraries[Number - 1].Data : Loaded.Data;
  return TheMemory.shadowOf(Data.Start + Subject % (1UL << LibraryShift));
}

uint64_t childSubject(ThreadId Parent, uint32_t Index) {
  return uint64_t{raw(Parent)} << 32 | Index;
}

} // namespace

FactRange factsOn(Fact::Topic About, uint64_t Subject) {
  return {Known.lower_bound({About, Subject, 0}),
          Known.upper_bound({About, Subject, UINT64_MAX})};
}

void assumeFacts(const Facts &New) {
  auto MarkRacy = [](bool On) {
    for (const Fact &F : Known)
      if (F.About == Fact::Racy)
        if (Shadow *S = shadowOfSubject(F.Subject))
          S->Racy = On ? S->Racy | F.Detail : 0;
  };
  MarkRacy(false);
  Known = New;
  MarkRacy(true);
  Topics = Grandchildren = 0;
  for (const Fact &F : Known) {
    Topics |= 1U << F.About;
    Grandchildren += F.About == Fact::Child;
  }
}

const Facts &knownFacts() { return Known; }
void learn(const Fact &F) { Known.insert(F); }
bool knowsAbout(Fact::Topic About) { return Topics >> About & 1; }
bool knows(const Fact &F) { return knowsAbout(F.About) && Known.contains(F); }

uint64_t subjectOf(Address A) {
  const Image &Loaded = TheMemory.Loaded;
  if (Loaded.Data.contains(A))
    return (A - Loaded.Data.Start) | InData;
  for (size_t I = 0; I < Loaded.Libraries.size(); ++I)
    if (const Region &Data = Loaded.Libraries[I].Data; Data.contains(A))
      return (A - Data.Start) | (I + 1) << LibraryShift | InData;
  return raw(A);
}

void learnRacy(Address Word, ByteMask Bytes) {
  learn({Fact::Racy, subjectOf(Word), Bytes});
}

bool isRestoredByOther(Address Cell, ThreadId Writer) {
  return !knows({Fact::Contested, subjectOf(Cell), 0}) &&
         std::ranges::any_of(
             factsOn(Fact::Restored, subjectOf(Cell)),
             [Writer](const Fact &F) { return F.Detail != raw(Writer); });
}

// The main thread's children are numbered upwards and need no fact. All other
// threads are numbered downwards, in the order they were first met.

std::optional<ThreadId> nameOfChild(ThreadId Parent, uint32_t Index) {
  if (Parent == ThreadId::Main) {
    if (Index + 1 + Grandchildren < MaxThreads)
      return static_cast<ThreadId>(Index + 1);
    return std::nullopt;
  }
  auto Names = factsOn(Fact::Child, childSubject(Parent, Index));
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
