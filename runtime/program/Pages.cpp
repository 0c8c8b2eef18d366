// Closes, opens and frees whole pages of a heap block, as mprotect and munmap
// do to a mapping.

#include "program/Life.h"
#include "program/Running.h"

namespace fencepost {
namespace {

/// The Life of a word in a closed page. No byte of it may be accessed, but it
/// is neither unused nor Freed, so no other block is placed there.
constexpr uint64_t ClosedWord = Shadow::CopiedUnset;

} // namespace

void closePages(void *Start, size_t Size) {
  endLife(addressOf(Start), Size, ClosedWord, /*KeepsContent=*/true);
  noteEffect();
}

void openPages(void *Start, size_t Size) {
  beginLife(addressOf(Start), Size, /*Initialised=*/true);
  noteEffect();
}

void freePages(void *Start, size_t Size) {
  TheTurn.UsedMemory = true;
  uint64_t Life = *TheMemory.lifeOf(addressOf(Start));
  if ((Life & Shadow::BlockStart) && Life >> Shadow::BlockSizeShift == Size)
    return deallocate(Start);
  endLife(addressOf(Start), Size, Shadow::Freed);
  noteEffect();
}

} // namespace fencepost
