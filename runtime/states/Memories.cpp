// Numbers memories, and moves between them and the real one.

#include "states/Memories.h"

namespace fencepost::states {
namespace {

/// Counting further would say no more.
constexpr size_t MostValuesCounted = 4096;

} // namespace

WordId Memories::number(Address Word, uint64_t Loaded) {
  auto [Entry, IsNew] =
      Numbers.try_emplace(Word, static_cast<WordId>(Words.size()));
  if (IsNew)
    Words.push_back({Word, Loaded});
  return Entry->second;
}

WordId Memories::wordAt(Address Word) {
  return number(Word, loadBytes(Word, 8));
}

uint32_t Memories::replace(uint32_t Id, uint32_t Path, uint64_t Difference) {
  std::array<uint64_t, 2> Node{};
  std::ranges::copy(Nodes[Id], Node.begin());
  if (Path == 1) {
    Node[0] = Difference;
  } else {
    unsigned Shift = 32 * (Path & 1);
    uint32_t Old = Node[1] >> Shift;
    Node[1] ^= uint64_t{Old ^ replace(Old, Path >> 1, Difference)} << Shift;
  }
  return Node[0] | Node[1] ? Nodes.intern(Node) : 0;
}

void Memories::noteValues(Address Word, uint64_t Old, uint64_t New) {
  if (!Subject.isVariable(Word))
    return;
  for (unsigned Half : {0, 1}) {
    if (static_cast<uint32_t>((Old ^ New) >> (32 * Half)) == 0)
      continue;
    auto &Seen = Values[Word + size_t{4} * Half];
    if (Seen.size() < MostValuesCounted)
      Seen.insert(New >> (32 * Half));
  }
}

MemoryId Memories::write(MemoryId Id, WordId Word, uint64_t Content) {
  uint64_t Key = (uint64_t{raw(Id)} << 32 | raw(Word)) * 0x9e3779b97f4a7c15;
  CachedWrite &Cached = Writes[((Key ^ Content) * 0xd1342543de82ef95 >> 40) &
                               (Writes.size() - 1)];
  if (Cached.From == Id && Cached.Word == Word && Cached.Content == Content)
    return Cached.To;

  uint32_t Before = Nodes.size();
  const Origin &Its = Words[raw(Word)];
  MemoryId To{replace(raw(Id), raw(Word), Content ^ Its.Loaded)};
  Cached = {Content, Id, To, Word};
  if (Nodes.size() > Before)
    noteValues(Its.At, read(Id, Word), Content);
  if (Nodes.size() > Writes.size() / 4 && Writes.size() < 1 << 19)
    Writes.assign(2 * Writes.size(), {});
  return To;
}

void Memories::load(uint32_t From, uint32_t To, uint32_t Path, unsigned Depth) {
  if (From == To)
    return;
  uint64_t Difference = To ? Nodes[To][0] : 0;
  if (Difference != (From ? Nodes[From][0] : 0)) {
    const Origin &Its = Words[Path | 1U << Depth];
    storeBytes(Its.At, 8, Its.Loaded ^ Difference);
  }
  for (unsigned Side : {0, 1})
    load(From ? child(From, Side) : 0, To ? child(To, Side) : 0,
         Path | Side << Depth, Depth + 1);
}

void Memories::load(MemoryId Id) {
  load(raw(InMemory), raw(Id), 0, 0);
  InMemory = Id;
}

MemoryId Memories::absorbTrail() {
  for (const Trail::Entry &Saved : Subject.Undo.words()) {
    Address At = addressOf(Saved.Word);
    uint64_t Content = loadBytes(At, 8);
    if (Content != Saved.Old)
      InMemory = write(InMemory, number(At, Saved.Old), Content);
    else
      number(At, Saved.Old);
  }
  Subject.Undo.forget();
  return InMemory;
}

std::optional<Memories::Variety> Memories::mostVaried() const {
  std::optional<Variety> Most;
  for (const auto &[At, Seen] : Values)
    if (!Most || Seen.size() > Most->Values)
      Most = {At, Seen.size()};
  return Most;
}

} // namespace fencepost::states
