// What all machines share: numbering threads, and reading and writing cells.

#include "states/Machine.h"

#include "support/Wide.h"

#include <bit>

namespace fencepost::states {

void Machine::enter(const Facts &Known) const {
  bool CarriesOver = runsOutOfOrder(How.MemoryModel);
  Subject.begin(
      {.MemoryModel = CarriesOver ? languageModel() : How.MemoryModel,
       .StandsFor = CarriesOver ? std::optional(How.MemoryModel) : std::nullopt,
       .Joins = How.Symmetry ? RunMode::JoinRule::DeferredIfTwins
                             : RunMode::JoinRule::InPlace,
       .Races = RunMode::RaceCheck::ByFootprints,
       .Loops = RunMode::LoopRule::GoOn,
       .PausesIfSame = RunMode::PausesWhileMerging,
       .PausesIfChanging = RunMode::ChangingPausesWhileMerging,
       .Identifies = true,
       .PlacesBlocks = true,
       .SumsChanges = true,
       .Outcomes = How.Outcomes,
       .TrackPhases = How.Starvation || How.Overtaking,
       .StopAtEnter = How.Overtaking},
      Known);
}

size_t Machine::bytes() const {
  return Memory.bytes() + Threads.bytes() + Stores.bytes() + BusyKeys.bytes() +
         Processors.size() * (sizeof(Processor) + sizeof(uint32_t));
}

uint32_t Machine::numberAnew(const Processor &P) {
  bool IsIdle = P.Stores == BufferId::Empty && P.Link == Address::Null;
  std::vector<uint32_t> &Table = IsIdle ? Idle : Busy;
  uint32_t Index = IsIdle ? raw(P.At)
                          : BusyKeys.intern(std::array{
                                uint64_t{raw(P.At)} << 32 | raw(P.Stores),
                                raw(P.Link) << 8 | P.LinkBytes, P.Linked});
  if (Index >= Table.size())
    Table.resize(size_t{2} * Index + 1);
  if (!Table[Index]) {
    Table[Index] = Processors.size();
    Processors.push_back(P);
  }
  return Table[Index];
}

unsigned Machine::slotOf(ThreadId Id) {
  if (!SlotOfThread[Id]) {
    Slots.push_back(Id);
    SlotOfThread[Id] = Slots.size();
    SlotsByThread.push_back(Slots.size());
    std::ranges::sort(SlotsByThread, {},
                      [this](unsigned Slot) { return threadIn(Slot); });
  }
  return SlotOfThread[Id];
}

Value Machine::read(MemoryId From, Address Cell, unsigned Size) {
  ValueBytes Content{};
  forEachPiece(Cell, Size, [&](Address A, size_t Piece) {
    uint64_t Word =
        Memory.read(From, Memory.wordAt(wordOf(A))) >> 8 * (raw(A) & 7);
    std::memcpy(&Content[A - Cell], &Word, Piece);
  });
  return valueOfBytes(Content, Size);
}

MemoryId Machine::write(MemoryId From, Address Cell, unsigned Size, Value V,
                        WordId Only) {
  auto Content = Size > 8 ? unpackWide(V) : std::array<uint64_t, 2>{V, 0};
  forEachPiece(Cell, Size, [&](Address A, size_t Piece) {
    WordId Word = Only != WordId::None ? Only : Memory.wordAt(wordOf(A));
    unsigned Shift = 8 * (raw(A) & 7);
    uint64_t Mask = ~uint64_t{0} >> (64 - 8 * Piece) << Shift;
    uint64_t Bits = A == Cell
                        ? Content[0]
                        : loadBytes(addressOf(&Content) + (A - Cell), Piece);
    uint64_t Old = Memory.read(From, Word);
    uint64_t New = (Old & ~Mask) | (Bits << Shift & Mask);
    if (New != Old)
      From = Memory.write(From, Word, New);
  });
  return From;
}

bool Machine::canJoin(const State &S, const Operation &Op) const {
  auto HasFinished = [&](Value Thread) {
    unsigned Slot = SlotOfThread[static_cast<ThreadId>(Thread)];
    return Slot && processor(S, Slot).At == LocalStateId::Finished;
  };
  for (Value Rest = Op.B; Rest; Rest &= Rest - 1)
    if (!HasFinished(std::countr_zero(Rest)))
      return false;
  return HasFinished(Op.A);
}

bool Machine::isAlive(MemoryId From, const Operation &Op) {
  bool Alive = true;
  forEachPiece(Op.Cell, Op.Size, [&](Address A, size_t Size) {
    if (const uint64_t *Life = Subject.lifeOf(A))
      Alive &= !(maskOf(A, Size) & ~read(From, addressOf(Life), 8));
  });
  return Alive;
}

bool Machine::stopAtThreadLimit(LocalStateId Creator) {
  Why = {Halt::Limit,
         {},
         "the program creates more threads than the limit of " +
             std::to_string(MaxThreads),
         Subject.locationOf(Threads.restore(Creator))};
  return false;
}

void Machine::listWithoutCell(const State &S, unsigned Slot,
                              std::vector<Move> &Out) {
  const Operation &Op = local(S, Slot).Next;
  if (Op.Kind == OpKind::Allocate) {
    Out.push_back({.Slot = Slot, .Reply = {.Old = raw(findRoom(S, Slot))}});
  } else if (Op.Kind == OpKind::Choose) {
    for (uint32_t Choice = 0; Choice < Op.A; ++Choice)
      Out.push_back({.Slot = Slot,
                     .Reply = {.Old = Choice},
                     .Does = {.Spurious = Choice && Op.B}});
  } else if (Op.Kind < OpKind::Wait &&
             (Op.Kind != OpKind::Join || canJoin(S, Op))) {
    Out.push_back({.Slot = Slot});
  }
}

} // namespace fencepost::states
