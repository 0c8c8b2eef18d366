// An EarlyWrite is kept as facts. Fact::EarlyWrite has its thread, positions
// and size as the subject, and its cell as the detail. Each word of its value
// is the detail of a Fact::EarlyValue, whose subject is a hash of the fact
// before. The subject's lowest bit says that the word points into the
// executable, and is given as an offset.

#include "graph/EarlyWrites.h"

#include "support/Wide.h"

namespace fencepost::graph {
namespace {

constexpr unsigned PositionBits = 24, AddressBits = 48;
static_assert(Graph::Capacity < size_t{1} << PositionBits);

/// Any more are found when the search has started again.
constexpr size_t MostFound = 1000;

uint64_t keyAfter(const Fact &Before) {
  std::array Words{Before.Subject, Before.Detail};
  return XXH3_64bits(Words.data(), sizeof Words) << 1;
}

/// The fact and the word, for each word that may follow a fact.
std::vector<std::pair<Fact, uint64_t>> wordsAfter(const Program &Subject,
                                                  const Fact &Before) {
  std::vector<std::pair<Fact, uint64_t>> Words;
  uint64_t Base = raw(addressOf(Subject.image().data()));
  for (uint64_t IsOffset : {0, 1})
    for (const Fact &Each :
         Subject.Known.on(Fact::EarlyValue, keyAfter(Before) | IsOffset))
      Words.emplace_back(Each, Each.Detail + (IsOffset * Base));
  return Words;
}

std::vector<Fact> factsOf(const Program &Subject, const EarlyWrite &Early) {
  uint64_t Read = uint64_t{raw(Early.By)} << PositionBits | Early.Read;
  std::vector<Fact> All{
      {Fact::EarlyWrite,
       (Read << PositionBits | Early.Position) << 8 | Early.Size,
       Subject.subjectOf(Early.Cell)}};
  uint64_t Base = raw(addressOf(Subject.image().data()));
  auto Words = std::bit_cast<std::array<uint64_t, 2>>(
      bytesOfValue(Early.Written, Early.Size));
  for (uint64_t Word : std::span(Words).first(Early.Size > 8 ? 2 : 1)) {
    bool IsOffset =
        (Word % (uint64_t{1} << AddressBits)) - Base < Subject.image().size();
    All.push_back({Fact::EarlyValue, keyAfter(All.back()) | IsOffset,
                   IsOffset ? Word - Base : Word});
  }
  return All;
}

} // namespace

std::vector<EarlyWrite> earlyWritesOf(const Program &Subject) {
  constexpr uint64_t Positions = uint64_t{1} << PositionBits;
  std::vector<EarlyWrite> All;
  for (const Fact &Each : Subject.Known.on(Fact::EarlyWrite)) {
    uint64_t Write = Each.Subject >> 8, Read = Write / Positions;
    EarlyWrite Early{static_cast<ThreadId>(Read / Positions),
                     static_cast<uint8_t>(Each.Subject),
                     static_cast<int32_t>(Read % Positions),
                     static_cast<int32_t>(Write % Positions),
                     Subject.addressOfSubject(Each.Detail)};
    for (auto [First, Low] : wordsAfter(Subject, Each)) {
      if (Early.Size <= 8)
        All.emplace_back(Early).Written = Low;
      for (auto [Second, High] : wordsAfter(Subject, First))
        All.emplace_back(Early).Written = packWide(Low, High);
    }
  }
  return All;
}

bool BufferingRaces::isReadByOthers(EventId Write) const {
  for (EventId Part : G.partsOf(Write)) {
    const Event &E = G[Part];
    if (G.isTaken(E) && G[E.After].Thread != E.Thread)
      return true;
    for (EventId R = E.FirstReader; R != EventId::None; R = G[R].NextReader)
      if (G[R].Thread != E.Thread)
        return true;
  }
  return false;
}

bool BufferingRaces::overlap(EventId One, EventId Other) const {
  for (EventId A : G.partsOf(One))
    for (EventId B : G.partsOf(Other))
      if (G[A].Where == G[B].Where)
        return true;
  return false;
}

EarlyWrite BufferingRaces::describe(EventId Read, EventId Write) const {
  const Event &E = G[Write];
  ValueBytes Bytes{};
  uint8_t Size = 0;
  for (EventId Part : G.partsOf(Write)) {
    unsigned Share = G[Part].Where->Size;
    std::copy_n(bytesOfValue(G[Part].Val, Share).begin(), Share, &Bytes[Size]);
    Size += Share;
  }
  return {X.thread(E.Thread).Id, Size,
          G[Read].Position,      E.Position,
          E.Where->At,           valueOfBytes(Bytes, Size)};
}

bool BufferingRaces::checkPair(EventId Read, EventId Write) {
  const Knowledge &Known = X.Subject.Known;
  auto IsNew = [&](const Fact &F) { return !Known.has(F); };
  Later.compute(Read, OrderedAfter::Read, OrderedAfter::Edges::Causal);
  if (Later.contains(Write, OrderedAfter::Both))
    return false;
  for (EventId Exit : Exits) {
    if (Later.contains(Exit, OrderedAfter::Write) || Found.size() > MostFound)
      continue;
    G.Effort += 128;
    std::vector<Fact> All = factsOf(X.Subject, describe(Read, Exit));
    All.push_back(
        {Fact::Passed,
         static_cast<uint64_t>(G.constraintOf(Read).Needs.SiteIndex),
         static_cast<uint64_t>(G.constraintOf(Exit).Needs.SiteIndex)});
    // The facts name threads, so they tell symmetric ones apart.
    All.push_back({Fact::Asymmetric, 0, 0});
    std::ranges::copy_if(All, std::inserter(Found, Found.end()), IsNew);
  }
  return true;
}

// What an update acquires does not count, as it might have read another write.
// And a promise is read before its porf prefix is known, so the clocks then
// tell nothing of that.
void BufferingRaces::checkThread(ThreadIndex T, EventId Write) {
  Exits.clear();
  int32_t Seen = G.happensBefore(G.previous(G[Write]))[raw(T)];
  int32_t Last = G.promises() ? G.length(T) : G.porfPrefix(Write)[raw(T)];
  // The barrier that keeps every one of these reads before later writes.
  Barrier Needed = ReadToWrite;
  for (int32_t I = Last; I > Seen; --I)
    if (G.constraintOf(G.at(T, I)).Code.HidesRead)
      Needed = AnyToWrite;
  for (int32_t I = Last; I > Seen && Found.size() <= MostFound; --I) {
    EventId Id = G.at(T, I);
    const Event &E = G[Id];
    const Instruction &Code = G.constraintOf(Id).Code;
    ++G.Effort;
    if ((Code.After & Needed) == Needed)
      Exits.clear();
    // If a read is before the write, so is its source, unless that is its own
    // thread's. By coherence no earlier read can then take the write.
    if (E.Reads && !Exits.empty() && !Code.Acquires && !Code.BranchesOnRead &&
        overlap(Id, Write) && !checkPair(Id, Write) && !G[Write].Split &&
        G[E.Source].Thread != T)
      return;
    if (E.Writes && !Code.Releases && !Code.WaitsForReads && isReadByOthers(Id))
      Exits.push_back(Id);
    if ((Code.Before & Needed) == Needed)
      Exits.clear();
  }
}

void BufferingRaces::check(EventId Write) {
  for (unsigned I = 0; I < G.threads(); ++I)
    if (auto T = static_cast<ThreadIndex>(I); T != G[Write].Thread)
      checkThread(T, Write);
}

} // namespace fencepost::graph
