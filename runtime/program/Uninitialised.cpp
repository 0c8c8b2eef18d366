// Fresh memory holds a pattern. A program that reads it is explored with zeros
// there too, and any failure then says what was read. Those are two contents of
// many, so if such a value decides anything, finding no failure is no proof.
//
// The shadow says which bytes no plain write has set, and a copy hands that on.
// A scheduled write need not touch the shadow, since its value gives it away.

#include "program/Uninitialised.h"

#include "program/Assumptions.h"
#include "program/Foreign.h"
#include "program/Hooks.h"
#include "program/Recording.h"
#include "program/Tables.h"
#include "support/Wide.h"

namespace fencepost {
namespace {

bool freshMemoryIsZero() {
  return Running.Config.FirstEdition ||
         (knowsAbout(Fact::Uninitialised) && layerRecord().FreshMemoryIsZero);
}

/// Two counters that nobody has set must not happen to agree.
Value patternAt(Address Word) {
  return FreshBits | (fingerprint(Word, 0) & ~FreshMask);
}

bool isUnset(Address Start, size_t Size) {
  TheTurn.UsedMemory = true;
  bool Unset = true;
  forEachPiece(Start, Size, [&Unset](Address A, size_t Piece) {
    Unset &= !(maskOf(A, Piece) & ~TheMemory.shadowOf(A)->unset());
  });
  return Unset;
}

/// Cell is null for a local in a register.
void noteUse(const Site &S, Address Cell, size_t Size) {
  // A library's model uses what it reads.
  bool Decides = S.Kind == SiteKind::Call || (S.Flags & Site::Decides);
  int Index = indexOfSite(&S);
  if ((!Decides && !(S.Flags & Site::Passes)) || Index == Step::None ||
      Running.Config.FirstEdition)
    return;
  if (Running.Recording)
    recordCircumstance(Circumstance::Uninitialised, Cell, Size);
  else if (Decides || !knowsAbout(Fact::Uninitialised))
    requireFact({Fact::Uninitialised, static_cast<uint64_t>(Index), Decides});
}

Value freshAt(Address Word) {
  return freshMemoryIsZero() ? 0 : patternAt(Word);
}

/// Numbered as they are met. Once there are too many, the bits count as set.
std::array<Value, Shadow::UnsetBitsMasks> BitMasks;

unsigned numberOf(Value Mask) {
  for (unsigned I = 1; Mask && I < BitMasks.size(); ++I)
    if (!BitMasks[I] || BitMasks[I] == Mask) {
      BitMasks[I] = Mask;
      return I;
    }
  return 0;
}

unsigned maskNumberOf(const Shadow &S) {
  return (S.Life >> Shadow::UnsetBitsShift) % Shadow::UnsetBitsMasks;
}

/// What bit-fields' writes have left unset, unless another write has set it.
Value unsetBitsOf(const Shadow &S, Address Word) {
  // Memory does not show what a scheduled write has set.
  Value Bits = S.Racy ? 0 : BitMasks[maskNumberOf(S)];
  return Bits && !((loadBytes(Word, 8) ^ freshAt(Word)) & Bits) ? Bits : 0;
}

} // namespace

void fillAsFresh(Address Start, size_t Size) {
  TheTurn.UsedMemory = true;
  if (!freshMemoryIsZero())
    forEachPiece(Start, Size, [](Address Word, size_t) {
      overwrite(*TheMemory.shadowOf(Word), Word, 8, patternAt(Word));
    });
}

void checkSuspectRead(Address A, size_t Size, Value V) {
  if (!arena::contains(A) || (!V && !freshMemoryIsZero()) || !isUnset(A, Size))
    return;
  // A library may have set it unseen.
  if (Running.CalledForeign)
    catchUpWithForeignCalls();
  if (isUnset(A, Size) && __fencepost_frame)
    noteUse(*__fencepost_frame->At, A, Size);
}

void checkScheduledAccess(const Operation &Op, const Answer &Reply) {
  size_t Size = std::min<size_t>(Op.Size, 8);
  auto FirstWord = [&Op](Value V) {
    return Op.Size > 8 ? unpackWide(V)[0] : V;
  };
  if (Op.Kind != OpKind::Store)
    checkInitialised(Op.Cell, Size, FirstWord(Reply.Old));
  // Only these can make a value that looks fresh, other than by a rare chance.
  if (!Reply.Wrote ||
      (Op.Kind == OpKind::Update && Size > 1 && !Running.Recording &&
       !looksUninitialised(Op.A, Size) && !looksUninitialised(Op.B, Size)))
    return;
  RuntimeScope Scope;
  Value New = FirstWord(writtenBy(Op, Reply));
  if (!looksUninitialised(New, Size) && (New || !Running.Recording))
    return;
  TheTurn.UsedMemory = true;
  forEachPiece(Op.Cell, Op.Size, [](Address A, size_t Piece) {
    Shadow &S = *TheMemory.shadowOf(A);
    TheMemory.save(S, wordOf(A));
    S.markSet(maskOf(A, Piece));
  });
}

void copyUnset(Address To, Address From, size_t Size) {
  auto Unset = [=] {
    return TheMemory.shadowOf(From)->unset() & maskOf(From, Size);
  };
  if (Unset() && Running.CalledForeign)
    catchUpWithForeignCalls();
  if (!Unset())
    return;
  auto Bytes =
      static_cast<ByteMask>(Unset() >> (raw(From) & 7) << (raw(To) & 7));
  Shadow &S = *TheMemory.shadowOf(To);
  TheMemory.save(S, wordOf(To));
  S.Life |= Shadow::CopiedUnset;
  S.markUnset(Bytes);
}

// Some bytes may have been set to what they held, so any change sets them all.
void noteForeignWrite(Shadow &S, Address Word) {
  Value Changed = loadBytes(Word, 8) ^ freshAt(Word);
  if (S.Life & Shadow::CopiedUnset)
    Changed &= FreshMask;
  for (unsigned I = 0; I < 8; ++I) {
    if ((S.unset() >> I & 1) && (Changed >> (8 * I) & 0xff)) {
      TheMemory.Undo.save(&S.Life);
      return S.markSet(0xff);
    }
  }
}

void __fencepost_set_bits(void *Place, uint64_t Set, uint64_t Kept) {
  Address A = addressOf(Place);
  if (!TheMemory.lifeOf(A))
    return;
  TheTurn.UsedMemory = true;
  Shadow &S = *TheMemory.shadowOf(A);
  Value Unset = 0;
  for (unsigned I = 0; I < 8; ++I)
    Unset |= Value{S.unset() >> I & 1 ? 0xffU : 0U} << (8 * I);
  unsigned Shift = 8 * (raw(A) & 7);
  Unset =
      ((Unset & Kept << Shift) | unsetBitsOf(S, wordOf(A))) & ~(Set << Shift);
  if (uint64_t Change = numberOf(Unset) ^ maskNumberOf(S)) {
    TheMemory.save(S, wordOf(A));
    S.Life ^= Change << Shadow::UnsetBitsShift;
  }
}

void __fencepost_use_bits(Frame *F, const Site *S, void *Place, uint64_t Used) {
  Address A = addressOf(Place);
  if (!TheMemory.lifeOf(A))
    return;
  TheTurn.UsedMemory = true;
  Value Bits = Used << (8 * (raw(A) & 7));
  if (!Bits || (Bits & ~unsetBitsOf(*TheMemory.shadowOf(A), wordOf(A))))
    return;
  arriveAt(F, S);
  noteUse(*S, A + std::countr_zero(Used) / 8, 1);
}

uint64_t __fencepost_indeterminate() { return freshAt(Address::Null); }

void __fencepost_use_indeterminate(Frame *F, const Site *S, uint64_t IsSo) {
  if (!IsSo)
    return;
  arriveAt(F, S);
  noteUse(*S, Address::Null, 0);
}

} // namespace fencepost
