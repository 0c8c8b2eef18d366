// Presents the program layer to a search as a Program.

#include "program/Native.h"

#include "program/Assumptions.h"
#include "program/Audit.h"
#include "program/Dependencies.h"
#include "program/Races.h"
#include "program/Rounds.h"
#include "program/RunOn.h"
#include "program/Running.h"
#include "program/SideCells.h"
#include "program/Tables.h"
#include "program/Tracing.h"
#include "support/Invariant.h"

namespace fencepost {

constinit RunState Running;
constinit Turn TheTurn;
constinit Remarks TheRemarks;
constinit Distinctions TheDistinctions{};

namespace {

class NativeProgram final : public Program {
public:
  NativeProgram()
      : Program(TheTurn, TheMemory.Undo, TheKnowledge, TheRemarks,
                TheDistinctions) {}

  void begin(const RunMode &Mode, const Facts &Assumed) override {
    FENCEPOST_INVARIANT(isAsLoaded());
    Running.Mode = Mode;
    Running.RacesAreErrors = racesAreErrors(Mode.MemoryModel);
    for (size_t I = 0; I < Running.Heeds.size(); ++I)
      Running.Heeds[I] =
          definitionOf(Mode.MemoryModel).Heeds(static_cast<Order>(I));
    Running.FollowsLabels = runsOutOfOrder(Mode.MemoryModel);
    Running.WatchesAccesses =
        Running.FollowsLabels || Mode.StandsFor || Running.Reached;
    Running.SightsRaces = (Running.RacesAreErrors || Running.FollowsLabels) &&
                          Mode.Loops == RunMode::LoopRule::WaitOrBound &&
                          Running.Config.Shortcuts;
    resetLabels();
    TheTurn = {.Sets = &TheLabels};
    TheRemarks = {};
    assumeFacts(Assumed);
    resetSightings();
  }

  SuspendedThread &prepareMain() override { return fencepost::prepareMain(); }
  SuspendedThread &prepareChild(const SuspendedThread &Parent) override {
    return fencepost::prepareChild(fiberOf(Parent));
  }
  void resume(SuspendedThread &T) override { fencepost::resume(fiberOf(T)); }
  const Halt &lastHalt() const override { return fencepost::lastHalt(); }

  Mark mark() const override {
    return {TheMemory.Undo.mark(), raceRecordCount()};
  }
  void undo(const Mark &To) override {
    TheMemory.Undo.undo(To.Memory);
    dropRaceRecords(To.Accesses);
  }
  std::span<char> snapshotOf(SuspendedThread &T) override {
    return fencepost::snapshotOf(fiberOf(T));
  }
  SuspendedThread &restoreThread(ThreadId Id,
                                 std::span<const char> Snapshot) override {
    return fencepost::restoreThread(Id, Snapshot);
  }
  void identify(const SuspendedThread &T,
                std::vector<uint64_t> &Words) override {
    fencepost::identify(fiberOf(T), Words);
  }

  bool identifyAnonymously(const SuspendedThread &T,
                           std::vector<uint64_t> &Words) override {
    return fencepost::identifyAnonymously(fiberOf(T), Words);
  }

  Address outputCell() override { return fencepost::outputCell(); }
  std::string outputText(Value V) const override {
    return fencepost::outputText(V);
  }
  Location locationOf(const SuspendedThread &T) const override {
    return userLocation(fiberOf(T).Top);
  }
  std::string nameOf(Address Cell, size_t Size) const override {
    return nameOfCell(Cell, Size).Name;
  }

  uint64_t subjectOf(Address A) const override {
    return fencepost::subjectOf(A);
  }
  Address addressOfSubject(uint64_t Subject) const override {
    return fencepost::addressOfSubject(Subject);
  }
  std::span<const char> image() const override {
    const Region &Whole = TheMemory.Loaded.Executable;
    return {pointerTo<char>(Whole.Start), Whole.Size};
  }
  uint64_t plainWritesOf(const SuspendedThread &T) const override {
    return fiberOf(T).Waits.Sums.plainWrites();
  }
  const uint64_t *lifeOf(Address A) const override {
    return TheMemory.lifeOf(A);
  }
  bool isVariable(Address A) const override {
    return TheMemory.shadowOf(A) && !arena::isRecord(A);
  }
  int siteOfLoad(const SuspendedThread &T) const override {
    const Frame *Top = fiberOf(T).Top;
    return Top && Top->At->Kind == SiteKind::Load && takesLaterShortcuts()
               ? indexOfSite(Top->At)
               : fencepost::Step::None;
  }
  bool guardPartner(int Site, Address Cell, size_t Size) override {
    if (static_cast<size_t>(Site) >= siteCount() || !isVariable(Cell) ||
        !isVariable(Cell + (Size - 1)))
      return false;
    forEachPiece(Cell, Size, [Site](Address A, size_t Piece) {
      watchPartner(*TheMemory.shadowOf(A), maskOf(A, Piece), siteAt(Site));
    });
    return true;
  }
  bool isSectionCell(Address A) const override {
    return fencepost::isSectionCell(A);
  }
  bool blameLibrary(Address Word, ByteMask Bytes) override {
    return fencepost::blameLibrary(Word, Bytes);
  }
  RunOnEnd runOn(std::span<SuspendedThread *const> Threads,
                 uint64_t Work) override {
    return fencepost::runOn(Threads, Work);
  }
  std::string busiestLoop(uint64_t AtLeast) const override {
    return fencepost::busiestLoop(AtLeast);
  }
  void forgetBusyLoops() override { fencepost::forgetBusyLoops(); }
};

} // namespace

Program &loadProgram(MainFunction Main, int Count, char **Arguments) {
  TheMemory.create(Arguments);
  createRaceDetector();
  createThreads(Main, Count, Arguments);
  watchForCrashes();
  static NativeProgram Loaded;
  return Loaded;
}

void configureProgram(const Configuration &Config) {
  TheMemory.Undo.Limit = std::min(Config.MemoryLimit, Trail::Capacity);
  Running.Config = Config;
}

bool takesShortcuts() { return Running.Config.Shortcuts; }

std::span<const bool> watchSites() {
  void *Flags = mmap(nullptr, siteCount() + 1, PROT_READ | PROT_WRITE,
                     MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (Flags == MAP_FAILED)
    internalError("out of memory");
  Running.Reached = static_cast<bool *>(Flags);
  return {Running.Reached, siteCount()};
}

} // namespace fencepost
