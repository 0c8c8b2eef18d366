// RVWMO (The RISC-V Instruction Set Manual, volume 1), with the instructions
// that the RISC-V ELF psABI gives for C's atomics.

#include "model/Definitions.h"
#include "model/OutOfOrder.h"

namespace fencepost::model {
namespace {

Instruction instructionOnRiscv(Action A) {
  if (A.Kind == Action::Other)
    return {.Before = A.Drains ? FullBarrier : NoBarrier};
  // fence r,rw; fence rw,w; fence.tso; fence rw,rw. Each does just what its
  // order promises.
  if (A.Kind == Action::Fence)
    return {.Before = promiseOf(A.Ordering)};
  if (A.Computes >= Variety::Exclusive)
    return exclusivePairFor(A);

  bool IsSeqCst =
      A.Ordering == Order::SeqCst || A.OtherOrdering == Order::SeqCst;
  if (A.Computes == Variety::Simple && A.Kind == Action::Load)
    return {.Before = IsSeqCst ? FullBarrier : NoBarrier,
            .After = readAcquires(A) ? ReadToAny : NoBarrier};
  if (A.Computes == Variety::Simple)
    return {.Before = writeReleases(A) ? AnyToWrite : NoBarrier,
            .After = IsSeqCst ? FullBarrier : NoBarrier};

  // An amo; or lr, a branch on its value, sc, and a branch on its status.
  bool IsPair = A.Computes == Variety::CompareExchange;
  return {.Forwards = Instruction::Write,
          .Acquires = readAcquires(A),
          .Releases =
              A.Kind == Action::Update && (writeReleases(A) || IsSeqCst),
          .ReadReleases = IsPair && IsSeqCst,
          .IsWhole = !IsPair,
          .BranchesOnRead = IsPair,
          .BranchesOnWrite = IsPair};
}

} // namespace

constinit const ModelDefinition Riscv{
    .Name = "riscv",
    .Includes = OnlySc,
    .IsMachine = true,
    .HasStoreBuffers = false,
    .Heeds = heedsEveryFence,
    .GuaranteesOf =
        [](Action A) { return guaranteesOf(instructionOnRiscv(A), A.Kind); },
    .Allows =
        [](const EventList &Events) {
          return allowedOutOfOrder(Riscv, Events);
        },
    .InstructionOf = instructionOnRiscv};

} // namespace fencepost::model
