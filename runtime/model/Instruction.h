// What orders the steps of a thread on a machine that runs them out of order:
// the instructions that a step is compiled to, and its dependencies.

#ifndef FENCEPOST_MODEL_INSTRUCTION_H
#define FENCEPOST_MODEL_INSTRUCTION_H

#include <compare>
#include <cstdint>

namespace fencepost {

/// The pairs of accesses that a barrier keeps in order, the earlier first.
enum Barrier : uint8_t {
  NoBarrier = 0,
  ReadToRead = 1,
  ReadToWrite = 2,
  WriteToRead = 4,
  WriteToWrite = 8,
  ReadToAny = ReadToRead | ReadToWrite,
  WriteToAny = WriteToRead | WriteToWrite,
  AnyToWrite = ReadToWrite | WriteToWrite,
  AllButWriteToRead = ReadToAny | WriteToWrite,
  FullBarrier = AllButWriteToRead | WriteToRead
};

/// An update is a read and then a write, and each is ordered on its own.
struct Instruction {
  /// What stays before a later load that takes its value from this update.
  enum Forwarding : uint8_t {
    Nothing,
    ReadIfAcquired, ///< The update's read does, if that load Acquires.
    Read,
    Write
  };

  Barrier Before = NoBarrier, After = NoBarrier;
  Forwarding Forwards = Nothing;
  bool Acquires : 1 = false; ///< Its read stays before all later accesses.
  bool Releases : 1 = false; ///< Its write stays after all earlier accesses.
  /// Its read Acquires, but may pass an earlier write that Releases. Any other
  /// acquiring read stays after those.
  bool PassesReleases : 1 = false;
  bool ReadReleases : 1 = false; ///< Its read stays after all earlier accesses.
  bool WaitsForReads : 1 = false; ///< Its write stays after all earlier reads.
  /// Its read and its write take effect at one instant.
  bool IsWhole : 1 = false;
  /// It ends in a branch, so later writes stay after its read, or its write.
  bool BranchesOnRead : 1 = false, BranchesOnWrite : 1 = false;
  /// No barrier orders its read, other than by ordering its write.
  bool HidesRead : 1 = false;
  /// All that follows stays after each read that has given a Control or Address
  /// dependency so far.
  bool CompletesBranches : 1 = false;
};

/// What an access computes, where that decides its instruction.
enum class Variety : uint8_t {
  Simple, ///< A load, a store or a fence.
  Exchange,
  Arithmetic,
  CompareExchange, ///< A load, if it fails.
  // These four occur only in AArch64 assembly; see Form.
  WithoutResult,
  StoreBarrier,
  CompletedStores,
  InstructionBarrier,
  Exclusive, ///< A load-linked or a store-conditional.
  Library,   ///< A library's access to one of the program's objects.
  /// The runtime's own, which stands for a system call or a library's state.
  Bookkeeping
};

/// A step needs the value that an earlier read of its thread has returned.
struct Dependency {
  enum Use : uint8_t {
    /// It decides the step's address. That also orders all later writes.
    Address,
    Data, ///< It decides what the step writes.
    /// It has decided a branch, or a plain access's address, since the thread's
    /// last scheduled step. That orders this and all later writes, but no read.
    Control,
    /// It decides the thread's own last store to the cell that the step reads.
    Forwarded
  };

  int On; ///< The read's index in the trace, or in the list of events.
  Use For;
  /// The value only picks between others, as in a select. That orders no read.
  bool Picks = false;

  auto operator<=>(const Dependency &) const = default;
};

} // namespace fencepost

#endif
