// The interface through which a search drives a program: what does this thread
// want to do next; here is its answer; go back.

#ifndef FENCEPOST_PROGRAM_PROGRAM_H
#define FENCEPOST_PROGRAM_PROGRAM_H

#include "program/Knowledge.h"
#include "program/Labels.h"
#include "program/Operation.h"
#include "program/Remarks.h"
#include "program/Trail.h"
#include "trace/Result.h"

#include <bitset>
#include <span>

namespace fencepost {

/// Where a thread stands with respect to its critical section.
enum class Phase : uint8_t { Idle, Trying, PastDoorway, Critical };

/// What an operation depends on, under a model that runsOutOfOrder. The labels
/// are for the uses that Dependency names. All but Control are of an access.
struct Requirements {
  Label Place, Data, Control, Forwarded;
  int SiteIndex;
  Variety Computes;
};

/// What a search may read of a thread that has asked for an operation.
struct SuspendedThread {
  Operation Next;
  /// The library code that runs the routine of the thread that Next creates, or
  /// of this thread until it starts.
  void (*Entry)(void *(*)(void *), void *);
  ThreadId Id;
  Phase Stage;
  uint8_t AtomicDepth; ///< How many atomic blocks it is in.
  /// Every other thread has been joined, or is yet to be created.
  bool IsAlone;
  Requirements Needs;
};

/// What a search needs of the program while it runs.
struct RunMode {
  enum class RaceCheck : uint8_t {
    /// The program checks each access against the vector clocks of the Turn.
    ByClocks,
    /// The program lists each step's plain accesses, and the search checks
    /// them.
    ByFootprints
  };
  enum class LoopRule : uint8_t {
    /// A round that changes nothing asks for a Wait. Other loops are cut at
    /// LoopBound, or halt the execution when they look endless.
    WaitOrBound,
    /// A round that changes nothing asks for a Wait, and may be resumed. Other
    /// loops go on.
    WaitOnly,
    /// As WaitOnly, but a loop is soon taken to be long, and then asks for a
    /// Cut
    /// after each round. That may be resumed too.
    WaitOrCut,
    /// Every round with a scheduled operation goes on. The search is to notice
    /// that it has come back to a state.
    GoOn
  };

  /// Whether main may ask for several joins at once; see Joins.cpp.
  enum class JoinRule : uint8_t {
    InPlace,
    Deferred,
    DeferredIfTwins ///< If some of its children may be symmetric.
  };

  Model MemoryModel = Model::SC;
  /// The machine that a proof under that model is for; see CarryOver.h.
  std::optional<Model> StandsFor;
  JoinRule Joins = JoinRule::InPlace;
  RaceCheck Races = RaceCheck::ByClocks;
  LoopRule Loops = LoopRule::WaitOrBound;
  uint32_t LoopBound = 0;
  /// Whether LoopBound holds for every loop, or for those that look endless.
  bool BoundAllLoops = false;
  /// How often in a row a long loop without a scheduled operation asks for a
  /// Pause: if its rounds carry the same values, and if they do not.
  uint8_t PausesIfSame = 0, PausesIfChanging = 0;
  /// What suits a search of states, where each pause of a loop whose values
  /// change multiplies them.
  static constexpr uint8_t PausesWhileMerging = 32,
                           ChangingPausesWhileMerging = 8;
  /// Program::identify will be called, and threads with one identity merged.
  bool Identifies = false;
  /// Once the program seems to allocate for ever, it asks for each address.
  bool PlacesBlocks = false;
  bool SumsChanges = false;     ///< For Turn::Changes.
  bool WatchesSymmetry = false; ///< For Distinctions.
  bool Outcomes = false;        ///< Output is kept in the outputCell.
  bool TrackPhases = false;     ///< For SuspendedThread::Stage.
  bool StopAtEnter = false;     ///< An entry to a section is an operation.
};

/// The plain accesses of one step to one word.
struct Touch {
  Address Word;
  ByteMask Read = 0;
  ByteMask Written = 0;
  ByteMask Freed = 0;
  /// The word is dead at the end of the step, so any later access fails by
  /// itself.
  bool IsGone = false;
};

using ThreadMask = std::bitset<MaxThreads>;

/// What the race check asks of a search, where its clocks do not tell.
class OrderQuery {
public:
  /// Whether an event of the thread with that index is ordered before a write
  /// that the running thread would make now.
  virtual bool precedesNextWrite(uint8_t Index, int32_t Position) = 0;

protected:
  ~OrderQuery() = default;
};

/// What a search tells a thread for one step, and what the step did. A step
/// runs from the answer to one operation until the request for the next.
struct Turn {
  Answer Reply;
  /// The cell of the operation is no longer alive; the thread is to fail.
  bool CellIsDead = false;

  // For RaceCheck::ByClocks. A clock counts the events of each thread index.
  uint8_t Index = 0;
  int32_t Epoch = 0; ///< The number of the thread's next event, from one.
  const int32_t *HappensBefore = nullptr;
  /// The events before it by program order and reads-from.
  const int32_t *PorfPrefix = nullptr;
  bool IsLoose = false;         ///< The two clocks differ.
  OrderQuery *Orders = nullptr; ///< Under a model that runsOutOfOrder.
  const Labels *Sets = nullptr; ///< Set by the program.

  bool UsedMemory = false; ///< The step depends on memory or changed it.
  /// It accessed memory that another thread might, by other than its operation.
  bool Exposed = false;
  bool WroteScratch = false; ///< Such a store does not count as Exposed.
  bool MetOthers = false;    ///< An access conflicts with another thread's.
  bool Overwrote = false;    ///< One that does is a plain write.
  bool Entered = false;      ///< It entered a critical section.
  uint64_t Changes = 0; ///< Zero if no global and no heap object has changed.
  std::span<const Touch> Footprint; ///< For RaceCheck::ByFootprints.
  /// With RunMode::Identifies: the threads that something has told from all
  /// others, in any step since the search began.
  ThreadMask Distinct;

  /// Counts the accesses and the rounds of loops since the search began.
  uint64_t Effort = 0;
  /// That, in the unit of all budgets: about a step of the graph search.
  uint64_t work() const { return Effort / 16; }
};

/// What came of letting all threads run on.
enum class RunOnEnd : uint8_t {
  Exited,
  Deadlock,
  Halted, ///< See Program::lastHalt.
  TooLong,
  Abandoned ///< The execution was dropped, or stuck inside an atomic block.
};

/// Why a thread asked for OpKind::Halt.
struct Halt {
  enum Reason : uint8_t { Failure, Refusal, Limit, Learnt, Endless };

  Reason Why = Failure;
  FailureKind Kind = FailureKind::Assertion;
  std::string Message;
  Location Where;
  bool IsUseAfterFree = false; ///< The memory was dead when it was accessed.
};

/// What bears on treating threads as symmetric. The flags are on the trail.
struct Distinctions {
  /// Set by the program: something tells this thread from all others.
  PerThread<uint64_t> IsDistinct;
  /// Set by the search: this thread has created symmetric ones.
  PerThread<uint64_t> HasSymmetricChildren;
  bool Changed; ///< IsDistinct has grown. The search clears this.
};

/// One search at a time uses a program, from begin until it has undone its own
/// changes to memory. Cells are read and written in place, through the trail.
class Program {
public:
  /// A point to go back to.
  struct Mark {
    Trail::Mark Memory;
    size_t Accesses; ///< That the race check remembers.
  };

  Program(Turn &Step, Trail &Undo, Knowledge &Known, Remarks &Seen,
          Distinctions &Symmetry)
      : Step(Step), Undo(Undo), Known(Known), Seen(Seen), Symmetry(Symmetry) {}
  Program(const Program &) = delete;
  Program &operator=(const Program &) = delete;
  virtual ~Program() = default;

  /// Assumes the facts, and clears Step and Seen.
  virtual void begin(const RunMode &, const Facts &) = 0;

  /// Each makes a thread ready for its first resume: the main one, or the one
  /// that Parent's Next creates. A thread stays at one address.
  virtual SuspendedThread &prepareMain() = 0;
  virtual SuspendedThread &prepareChild(const SuspendedThread &Parent) = 0;
  /// Runs a thread, with the inputs of Step, to its next operation.
  virtual void resume(SuspendedThread &) = 0;
  /// Of the last thread that asked for OpKind::Halt.
  virtual const Halt &lastHalt() const = 0;

  virtual Mark mark() const = 0;
  /// Restores memory, and those threads whose snapshots are on the trail.
  virtual void undo(const Mark &) = 0;
  /// The bytes to save in order to resume a thread again from where it is.
  virtual std::span<char> snapshotOf(SuspendedThread &) = 0;
  virtual SuspendedThread &restoreThread(ThreadId,
                                         std::span<const char> Snapshot) = 0;
  /// Appends words that are equal only for threads that will behave the same.
  virtual void identify(const SuspendedThread &,
                        std::vector<uint64_t> &Words) = 0;

  /// The cell whose value stands for the standard output so far, and its text.
  virtual Address outputCell() = 0;
  virtual std::string outputText(Value) const = 0;
  virtual Location locationOf(const SuspendedThread &) const = 0;
  virtual std::string nameOf(Address Cell, size_t Size) const = 0;

  // The defaults below suit a program with nothing but atomic globals.

  /// As identify, but the words are equal also for two threads that could swap
  /// their futures, unless one is Distinct. False if memory may name the
  /// thread.
  virtual bool identifyAnonymously(const SuspendedThread &,
                                   std::vector<uint64_t> & /*Words*/) {
    return false;
  }
  /// An address as the subject of a Fact.
  virtual uint64_t subjectOf(Address A) const { return raw(A); }
  virtual Address addressOfSubject(uint64_t Subject) const {
    return Address{Subject};
  }
  /// The addresses of the executable, which differ from run to run.
  virtual std::span<const char> image() const { return {}; }
  /// A fingerprint of the thread's plain writes so far.
  virtual uint64_t plainWritesOf(const SuspendedThread &) const { return 0; }
  /// The word whose low byte says which bytes of an address's word may be
  /// accessed, or null if they always may.
  virtual const uint64_t *lifeOf(Address) const { return nullptr; }
  /// False for the runtime's bookkeeping.
  virtual bool isVariable(Address) const { return true; }
  /// The site of a thread's Next, if that is a load of the program's own that
  /// may have a partner (graph/Pairs.h). Else Step::None.
  virtual int siteOfLoad(const SuspendedThread &) const {
    return fencepost::Step::None;
  }
  /// From now until it is undone, a plain access to the cell or a free of it
  /// shows that the site is Fact::Unpaired. False if that cannot be watched.
  virtual bool guardPartner(int /*Site*/, Address, size_t /*Size*/) {
    return false;
  }
  /// Whether a conflict on this word breaks mutual exclusion.
  virtual bool isSectionCell(Address) const { return false; }
  /// For a race that the search has found. True if a prebuilt library may be
  /// party to it; lastHalt then says what follows.
  virtual bool blameLibrary(Address /*Word*/, ByteMask) { return false; }
  /// Runs the threads to the end of the program on one schedule, with nothing
  /// reordered and no race checked, for about so much work at most. Afterwards
  /// the search must go back.
  virtual RunOnEnd runOn(std::span<SuspendedThread *const>, uint64_t /*Work*/) {
    return RunOnEnd::Abandoned;
  }
  /// Under LoopRule::GoOn, describes the loop that has most often gone round
  /// with new values, if one has at least so often.
  virtual std::string busiestLoop(uint64_t /*AtLeast*/) const { return {}; }
  virtual void forgetBusyLoops() {}

  Turn &Step;
  Trail &Undo;
  Knowledge &Known;
  Remarks &Seen; ///< Since begin.
  Distinctions &Symmetry;
};

} // namespace fencepost

#endif
