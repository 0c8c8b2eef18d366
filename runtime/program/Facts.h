// What searches have learnt about the program, and must assume from the start.

#ifndef FENCEPOST_PROGRAM_FACTS_H
#define FENCEPOST_PROGRAM_FACTS_H

#include <compare>
#include <cstdint>
#include <set>
#include <vector>

namespace fencepost {

/// A search starts from hopeful assumptions, watches them, and starts again
/// with a new Fact when one breaks. Facts mean the same in every run of one
/// binary, wherever it is loaded.
struct Fact {
  /// Tokens and checkpoints hold these numbers, so a new topic goes last.
  enum Topic : uint8_t {
    Racy,       ///< Plain accesses to bytes Detail of word Subject race.
    Polled,     ///< The lock at Subject is tried as well as waited for.
    Restored,   ///< Thread Detail stores to Subject again in a waiting loop.
    Contested,  ///< Another thread writes a Restored cell.
    Asymmetric, ///< Threads with one routine and argument can be told apart.
    Endless,    ///< The loop at site Subject looks endless.
    Child,      ///< Thread Detail is child Subject % 2^32 of Subject / 2^32.
    Recycles,   ///< The program seems to allocate and free for ever.
    Boundary,   ///< Accesses of different sizes meet at address Subject.
    KeepsErrno, ///< A value of errno is read after a loop has begun a round.
    /// Other threads can tell if a wait has returned spuriously Subject times
    /// in a row, so it must be let return once more.
    SpuriousReturns,
    /// Site Subject reads memory that was never set. Detail: whether the value
    /// is sure to decide something.
    Uninitialised,
    Reuses,   ///< The block at Subject may be put at address Detail instead.
    Reusable, ///< Subject is such a Detail.
    Succeeds, ///< A thread may be created after another was joined or detached.
    Identifies,  ///< And the program looks at threads' identities.
    Traced,      ///< A library shares the page at Subject with another thread.
    CyclesAlone, ///< A thread that is alone goes round the same states for
                 ///< ever.
    /// A spurious failure at site Subject does more than cause a retry.
    FailsSpuriously,
    Uses,  ///< The program has the Usage that Subject numbers.
    Tally, ///< Bytes Detail of word Subject seem to decide nothing.
    /// They may after all. A Subject of zero stands for all memory.
    TallyIsRead,
    Shortened,    ///< The counters of the loop at site Subject seem to be
                  ///< needless.
    KeepsCount,   ///< They are not.
    JoinsInPlace, ///< What main does between its joins may matter.
    Member,       ///< Thread Detail waits at the barrier at Subject.
    Destroyed,    ///< That barrier is destroyed while other threads exist.
    ReadsScratch, ///< What a round of the loop at site Subject stores is read.
    Passed,       ///< A write at site Detail may pass a read at site Subject.
    /// These two say which write may take effect early, and with what value;
    /// see graph/EarlyWrites.cpp.
    EarlyWrite,
    EarlyValue,
    KeepsLink, ///< A link is used after a loop has begun a round.
    /// The load at site Subject % 2^32 has a partner of Subject / 2^32 bytes,
    /// at Detail; see graph/Pairs.h.
    Paired,
    Unpaired, ///< The load at site Subject must not have one.
    /// These three are explained in Sightings.h.
    InRound,
    Loose,
    KeepsRound
  };

  Topic About;
  uint64_t Subject;
  uint64_t Detail;

  auto operator<=>(const Fact &) const = default;
};

/// Whether the release that made tokens of version 1 knew facts on this topic.
constexpr bool isInFirstEdition(Fact::Topic About) {
  return About < Fact::KeepsErrno;
}

/// If other threads can tell even so many spurious returns in a row, there is
/// no limit to them, and their loop looks endless.
inline constexpr uint32_t ManySpuriousReturns = 6;

using Facts = std::set<Fact>;

/// The alternative taken at each step of a search, from the start. With the
/// Facts it was found under, it names one execution.
using Path = std::vector<uint32_t>;

} // namespace fencepost

#endif
