// What the running program adds to the execution that is being recorded.

#ifndef FENCEPOST_PROGRAM_RECORDING_H
#define FENCEPOST_PROGRAM_RECORDING_H

#include "program/Native.h"
#include "program/Thread.h"

namespace fencepost {

[[gnu::cold]] void recordRequest(const Thread &, const char *Call);
/// The running thread's Next is being answered without the search.
[[gnu::cold]] void recordDirect(const char *Call, const Answer &,
                                const Effect &);
[[gnu::cold]] void recordPlain(StepKind, Address, size_t Size, Value);
[[gnu::cold]] void recordMarker(StepKind, Address Cell);
void recordOutput(std::string_view);
void recordFailure();
/// Nothing is recorded while threads run on, except one step that stands for it
/// all, and then the failure or the threads that are stuck.
void recordRunOn(ThreadId);
void recordStuck(const Thread &);
/// The failure to come is an access to this dead address.
void recordDeadAccess(Address);

/// Something that a failure may come from, and that its steps do not show.
enum class Circumstance : uint8_t {
  Uninitialised, ///< A read; of a local in a register if there is no cell.
  Reuse,         ///< Of the cell's address by malloc.
  Identity,      ///< A new thread has that of one that has gone.
  LibraryCall,
  Tally,        ///< The cell's values are made up.
  PrintedCount, ///< So is a local counter's, in the output.
  Jump          ///< Over as many rounds of a loop as the size says.
};
/// The first of each kind becomes a note on the failure.
[[gnu::cold]] void recordCircumstance(Circumstance, Address Cell, size_t Size);

/// Locals or a heap object.
struct Block {
  Address Start;
  size_t Size;
  const LocalsLayout *Layout;
  std::string Name; ///< If there is no layout.
};

void recordBlock(Address, size_t Size, const LocalsLayout *);
/// The latest block that held the address, or ends just before it.
const Block *blockAt(Address);

} // namespace fencepost

#endif
