// Chooses addresses for a program that allocates for ever.
//
// Fresh addresses would make every state new. So such a program gets the lowest
// place in its thread's heap that is neither alive nor pointed to from
// anywhere, and a use after free still meets dead memory.

#include "states/Machine.h"

#include "program/Memory.h"
#include "support/Wide.h"

namespace fencepost::states {

Address Machine::findRoom(const State &S, unsigned Slot) {
  const LocalState &L = local(S, Slot);
  Address Heap = arena::heap(L.Thread);
  Address Shadows = addressOf(Subject.lifeOf(Heap));
  std::vector<Address> Taken;
  auto Pin = [&](uint64_t Word) {
    // A pointer may carry a tag in its high bits.
    Address Target{Word & ((uint64_t{1} << platform::AddressBits) - 1)};
    if (Target - Heap < arena::HeapBytes)
      Taken.push_back(wordOf(Target));
  };

  Memory.forEachChange(memoryOf(S), [&](Address At, uint64_t Content) {
    size_t Index = (At - Shadows) / sizeof(Shadow);
    if (Index >= arena::HeapBytes / 8)
      Pin(Content);
    else if (Content != Shadow::Freed)
      Taken.push_back(Heap + 8 * Index);
  });
  for (unsigned Each = 1; Each < width(); ++Each) {
    std::ranges::for_each(Threads.identityOf(processor(S, Each).At), Pin);
    for (const BufferedStore &Store : buffer(S, Each)) {
      Pin(raw(Store.Cell));
      Pin(Store.Size > 8 ? unpackWide(Store.Val)[0] : Store.Val);
      Pin(Store.Size > 8 ? unpackWide(Store.Val)[1] : 0);
    }
  }

  std::ranges::sort(Taken);
  Address Block = arena::blockAfter(Heap, L.Next.B);
  for (Address Word : Taken) {
    if (Word - Heap >= Block - Heap + L.Next.A + arena::RedZone)
      break;
    Block = std::max(Block, arena::blockAfter(Word + 8, L.Next.B));
  }
  return Block;
}

} // namespace fencepost::states
