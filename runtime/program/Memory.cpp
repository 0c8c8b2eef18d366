// Reserves the arena and the shadows.

#include "program/Memory.h"

#include <algorithm>

namespace fencepost {

constinit Memory TheMemory;

void Memory::create(char **Arguments) {
  Loaded = inspectImage(Arguments);
  reserve(arena::Bytes, pointerTo(arena::Start));
#ifdef FENCEPOST_EMULATED
  TheLazySpace.open(
      pointerTo(arena::alignUp(arena::Errnos.end(), LazySpace::BlockBytes)));
#endif
  auto ShadowFor = [](size_t Bytes) {
    return static_cast<Shadow *>(
        reserveLazily((Bytes / 8 + 1) * sizeof(Shadow)));
  };
  DataShadow = ShadowFor(Loaded.Data.Size);
  ArenaShadow = ShadowFor(arena::Bytes);
  for (const Library &Each : Loaded.Libraries)
    LibraryShadows.push_back(ShadowFor(Each.Data.Size));
  Undo.create();
}

Shadow *Memory::shadowInLibrary(Address A) const {
  for (size_t I = 0; I < LibraryShadows.size(); ++I)
    if (const Region &Data = Loaded.Libraries[I].Data; Data.contains(A))
      return LibraryShadows[I] + (A - Data.Start) / 8;
  return nullptr;
}

bool Memory::isWritableElsewhere(Address A) const {
  auto Holds = [A](const Region &R) { return R.contains(A); };
  return std::ranges::any_of(Loaded.LibraryData, Holds) ||
         std::ranges::any_of(Loaded.StartupMemory, Holds);
}

} // namespace fencepost
