// Armv8 (Alglave, Deacon, Grisenthwaite, Hacquard and Maranget, TOPLAS 2021).
// Where compilers have a choice of instructions, this takes the weaker.

#include "model/Definitions.h"
#include "model/OutOfOrder.h"

namespace fencepost::model {
namespace {

Instruction instructionOnArm(Action A) {
  if (A.Kind == Action::Other)
    return {.Before = A.Drains ? FullBarrier : NoBarrier};
  if (A.Computes == Variety::InstructionBarrier)
    return {.CompletesBranches = true};
  if (A.Computes == Variety::StoreBarrier)
    return {.Before = WriteToWrite};
  if (A.Computes == Variety::CompletedStores)
    return {.Before = WriteToAny};
  // dmb ishld, or dmb ish.
  if (A.Kind == Action::Fence)
    return {.Before = releases(A.Ordering)   ? FullBarrier
                      : acquires(A.Ordering) ? ReadToAny
                                             : NoBarrier};
  if (A.Computes >= Variety::Exclusive)
    return exclusivePairFor(A);

  // ldr, ldapr or ldar; str or stlr; ldxr or ldaxr, and then stxr or stlxr. A
  // compare-exchange may be a cas instead, which has no branch.
  Instruction Code{.Acquires = readAcquires(A), .Releases = writeReleases(A)};
  Code.HidesRead = A.Computes == Variety::WithoutResult;
  Code.PassesReleases =
      A.Computes == Variety::Simple && A.Ordering != Order::SeqCst;
  if (A.Kind == Action::Update)
    Code.Forwards = A.Computes == Variety::Arithmetic
                        ? Instruction::Read
                        : Instruction::ReadIfAcquired;
  return Code;
}

} // namespace

constinit const ModelDefinition Arm{
    .Name = "arm",
    .Includes = OnlySc,
    .IsMachine = true,
    .HasStoreBuffers = false,
    .Heeds = heedsEveryFence,
    .GuaranteesOf =
        [](Action A) { return guaranteesOf(instructionOnArm(A), A.Kind); },
    .Allows =
        [](const EventList &Events) { return allowedOutOfOrder(Arm, Events); },
    .InstructionOf = instructionOnArm,
    .RunsAArch64 = true};

} // namespace fencepost::model
