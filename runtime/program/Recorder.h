// Writes down one execution in full, as it is replayed for a report.

#ifndef FENCEPOST_PROGRAM_RECORDER_H
#define FENCEPOST_PROGRAM_RECORDER_H

#include "program/Program.h"
#include "program/WriteOrder.h"

namespace fencepost {

/// Two accesses that make a failure together; the second is the later.
struct Conflict {
  FailureKind Kind;
  Address Word;
  ByteMask Bytes;
  ThreadId First;
  const Site *FirstSite; ///< Null if unknown.
  ThreadId Second;
  /// Whether the second is the operation that its thread has asked for.
  bool SecondIsScheduled = false;
};

// For the searches. Steps are named by their index in the trace.

void startRecording();
/// Each ends the recording, and gives the verdict, place and trace.
Result finishWithFailure(FailureKind, std::string Message);
/// After recordBlocked for each thread.
Result finishWithDeadlock();
/// The execution did not fail as it had before.
Result finishWithDivergence();
inline constexpr const char *DivergenceMessage =
    "the program behaved differently when the same execution was run again: "
    "it depends on something that is not modelled";

/// What an access that goes to memory now reads.
Origins lastWrites(Address Cell, size_t Size);

/// The thread's Next is being answered. Returns Step::None for an operation
/// that leaves no step.
int recordOperation(const Thread &, const Answer &, const Effect &,
                    const Origins &);
void placeWrite(int Write, const Origins &After);
void recordFlush(int Store);
/// The thread is stuck at its Next.
void recordBlocked(const Thread &);
/// Marks both accesses as the culprits, and describes the failure.
std::string recordConflict(const Conflict &);
size_t recordedSteps();

// For the running thread.

[[gnu::cold]] void recordRequest(const Thread &, const char *Call);
[[gnu::cold]] void recordPlain(StepKind, Address, size_t Size, Value);
[[gnu::cold]] void recordMarker(StepKind, Address Cell);
void recordOutput(std::string_view);
void recordFailure(const Thread &);
/// The failure to come is an access to this dead address.
void recordDeadAccess(Address);

/// Something that a failure may come from, and that its steps do not show.
enum class Circumstance : uint8_t {
  Uninitialised, ///< A read; of a local in a register if there is no cell.
  Reuse,         ///< Of the cell's address by malloc.
  Identity,      ///< A new thread has that of one that has gone.
  LibraryCall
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
