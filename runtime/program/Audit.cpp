// Checks a thread's registers and frames, and that going back is exact.

#include "program/Audit.h"

#include "program/Life.h"
#include "program/Locals.h"
#include "program/Running.h"
#include "support/Interner.h"
#include "support/Invariant.h"

#include <ranges>

namespace fencepost {
namespace {

bool isDead(Region R, bool MustBeZero = true) {
  for (Address Word = R.Start; Word < R.end(); Word = Word + 8) {
    const Shadow &S = *TheMemory.shadowOf(Word);
    if (S.Life || (MustBeZero && loadBytes(Word, 8)))
      return false;
  }
  return true;
}

} // namespace

void auditThread(const Thread &T) {
  FENCEPOST_INVARIANT(!Running.Tracing && !Running.Mirrored);
  if (T.Next.Kind == OpKind::Halt)
    return;
  Address Base = arena::locals(T.Id);
  Address Secret = T.Waits.Sums.secretLocals();
  FENCEPOST_INVARIANT(Base <= Secret && Secret <= T.LocalsTop);
  // The locals above the top are dead, and so make no difference to a state.
  FENCEPOST_INVARIANT(isDead(
      {T.LocalsTop, std::min<size_t>(Base + extentOf(T.Id).Locals - T.LocalsTop,
                                     arena::PageBytes)},
      Running.Mode.Identifies));
  FENCEPOST_INVARIANT(T.Next.Kind != OpKind::Finish || T.LocalsTop == Base);
  FENCEPOST_INVARIANT((T.Next.Kind == OpKind::Update) == !!T.Next.Apply);
  FENCEPOST_INVARIANT((T.Next.Kind <= OpKind::Update) == !!T.Next.Size);
  for (const Frame *F = T.Top; F; F = F->Caller)
    FENCEPOST_INVARIANT(T.Context < F && F < static_cast<const void *>(&T) &&
                        F->At);
}

bool isAsLoaded() {
  const Region &Data = TheMemory.Loaded.Data;
  uint64_t Hash = XXH3_64bits(pointerTo(Data.Start), Data.Size);
  static const uint64_t Loaded = Hash;
  return Hash == Loaded &&
         std::ranges::all_of(std::views::iota(0U, MaxThreads), [](unsigned I) {
           auto Id = static_cast<ThreadId>(I);
           return !TheThreads[Id] ||
                  (isDead({arena::locals(Id), extentOf(Id).Locals}) &&
                   isDead({arena::heap(Id), extentOf(Id).Heap}) &&
                   isDead(threadLocalsOf(Id)));
         });
}

} // namespace fencepost
