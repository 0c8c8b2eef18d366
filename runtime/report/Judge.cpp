// Checks that the rows of a scenario are an execution of their model.
//
// It plays the rows from the top, and uses nothing of the code that chose and
// ordered them. If the model has store buffers or reorders nothing, the rows
// run on a store-buffer machine. If it runs steps out of order they run on one
// memory, and OrderJudge.cpp takes the place of program order. For any other
// model it checks what the rows claim: that a read follows its source, and that
// no thread goes back in coherence order.
//
// A step that has no row is played as late as possible, and only for what it
// orders: a hidden join still waits for its thread, and drains the buffer.

#include "report/Judge.h"

#include "report/OrderJudge.h"

#include <algorithm>
#include <map>

namespace fencepost::report {
namespace {

/// A pointer is named after the object that it points to at the time, so only
/// numbers can be compared as text.
bool differ(const std::string &A, const std::string &B) {
  const auto IsNumber = [](const std::string &Text) {
    return !Text.empty() &&
           Text.find_first_not_of("-0123456789") == std::string::npos;
  };
  return IsNumber(A) && IsNumber(B) && A != B;
}

bool overlap(const Step &A, const Step &B) {
  return A.Cell < B.Cell + B.Size && B.Cell < A.Cell + A.Size;
}

/// The bytes that a write can be the source of. The trace takes a plain range,
/// such as an allocation, for a write of its first word.
size_t bytesOf(const Step &S) {
  return S.Scheduled ? S.Size : std::min<size_t>(S.Size, 8);
}

/// Steps are named by their index in the trace.
class Judge {
public:
  Judge(const Scenario &S, const Result &R)
      : Story(S), Steps(R.Failing.Steps), MemoryModel(R.MemoryModel),
        Predecessors(Steps.size()), Played(Steps.size()),
        StepsOfRow(S.Rows.size()) {
    std::map<unsigned, int> Latest; // A thread's last step, or its creation.
    for (int I = 0; I < std::ssize(Steps); ++I) {
      const Step &Next = Steps[I];
      if (Next.Kind == StepKind::Flush)
        continue;
      if (Latest.contains(Next.Thread))
        Predecessors[I].push_back(Latest[Next.Thread]);
      if (Next.Kind == StepKind::Join && Latest.contains(Next.OtherThread))
        Predecessors[I].push_back(Latest[Next.OtherThread]);
      Latest[Next.Thread] = I;
      if (Next.Kind == StepKind::Create)
        Latest[Next.OtherThread] = I;
      if (rowOf(I) != Step::None)
        StepsOfRow[rowOf(I)].push_back(I);
      // A thread sees its own write from the start, however late its row is.
      if (isOutOfOrder() && isWrite(Next) && rowOf(I) != Step::None)
        Unwritten[Next.Thread].insert(I);
    }
    for (const SharedVariable &V : S.Variables)
      Columns.push_back(V.Initial);
  }

  std::optional<std::string> run() && {
    for (; CurrentRow < std::ssize(Story.Rows) && !Objection; ++CurrentRow)
      playRow(Story.Rows[CurrentRow]);
    return std::move(Objection);
  }

private:
  bool hasBuffers() const { return definitionOf(MemoryModel).HasStoreBuffers; }
  bool isOutOfOrder() const { return runsOutOfOrder(MemoryModel); }
  /// Whether the store-buffer machine below describes the model.
  bool runsOnMachine() const {
    return hasBuffers() || isOutOfOrder() || !reorders(MemoryModel);
  }
  int rowOf(int I) const { return I == Step::None ? I : Story.RowOf[I]; }
  int rowOfWrite(int I) const {
    return I == Step::None ? I : Story.rowOf(I, true);
  }
  std::string name(int I) const {
    return rowOf(I) == Step::None ? "an initial value"
                                  : "step " + std::to_string(rowOf(I) + 1);
  }
  void object(const std::string &Predicate) {
    if (!Objection)
      Objection = "step " + std::to_string(CurrentRow + 1) + " " + Predicate;
  }

  void playRow(const Row &R) {
    if ((R.Buffered || R.Kind == StepKind::Flush) && !hasBuffers())
      object("uses a store buffer, which the model does not have");
    if (R.Column != Step::None && R.Memory && runsOnMachine()) {
      if (R.Buffered || *R.Memory != Steps[R.StepIndex].Written)
        object("changes memory to a value that it does not put there");
      Columns[R.Column] = *R.Memory;
    }
    if (R.Kind == StepKind::Flush)
      flush(R.StepIndex);
    if (R.Part == Row::Half::Write) {
      // No other write may have come between the halves.
      load(R.StepIndex, Story.Rows[rowOf(R.StepIndex)]);
      commit(R.StepIndex);
    }
    for (const int I : StepsOfRow[CurrentRow]) {
      if (!isOutOfOrder())
        playPredecessors(I);
      checkAtomicBlock(Steps[I]);
      order(I);
      if (isAccess(Steps[I]) && runsOnMachine())
        access(I, R);
      else if (isAccess(Steps[I]))
        checkClaims(I, R);
    }
  }

  // Program order, and the creation and joining of threads.

  void playPredecessors(int I) {
    std::vector<int> Hidden;
    for (std::vector<int> Work = Predecessors[I]; !Work.empty();) {
      const int Earlier = Work.back();
      Work.pop_back();
      if (Played[Earlier])
        continue;
      if (rowOf(Earlier) != Step::None)
        return object("must follow " + name(Earlier));
      Played[Earlier] = true;
      Hidden.push_back(Earlier);
      std::ranges::copy(Predecessors[Earlier], std::back_inserter(Work));
    }
    std::ranges::sort(Hidden);
    for (const int Earlier : Hidden)
      order(Earlier);
  }

  /// Plays what step I does to order its thread's stores.
  void order(int I) {
    Played[I] = true;
    const Step &S = Steps[I];
    const auto RequireEmpty = [&](unsigned Thread) {
      if (const std::vector<int> &Buffer = Buffers[Thread]; !Buffer.empty())
        object("cannot happen while the store of " + name(Buffer.front()) +
               " is buffered");
    };
    // Creating and joining order a thread's stores, whatever the trace says.
    if (S.Drains || S.Kind == StepKind::Create || S.Kind == StepKind::Join)
      RequireEmpty(S.Thread);
    if (S.Kind == StepKind::Join)
      RequireEmpty(S.OtherThread);
    if (S.Kind == StepKind::Fence && S.Ordered.Releases)
      ReleaseFences[S.Thread].insert(I);
    if (S.Kind == StepKind::AtomicEnd)
      InBlock.erase(S.Thread);
  }

  void checkAtomicBlock(const Step &S) {
    if (InBlock.contains(S.Thread) && LastThread != S.Thread &&
        S.Kind != StepKind::Blocked && S.Kind != StepKind::Failure)
      object("goes on with an atomic block that another thread interrupted");
    if (S.Kind == StepKind::AtomicBegin)
      InBlock.insert(S.Thread);
    LastThread = S.Thread;
  }

  // The store-buffer machine.

  void access(int I, const Row &R) {
    const Step &S = Steps[I];
    if (isRead(S))
      load(I, R);
    if (S.Kind == StepKind::Update && R.Part == Row::Half::Both) {
      commit(I);
    } else if (S.Kind == StepKind::Store) {
      Buffers[S.Thread].push_back(I);
      // Of the steps of one call, only the last can stay buffered.
      if (!R.Buffered || I != StepsOfRow[CurrentRow].back())
        flush(I);
      else if (S.Drains)
        object("buffers a store that drains the buffer");
    }
  }

  /// Whether two stores of one thread must reach memory in this order.
  bool mustPrecede(int Earlier, int Later) {
    const std::set<int> &Fences = ReleaseFences[Steps[Later].Thread];
    return Steps[Later].Ordered.Releases ||
           overlap(Steps[Earlier], Steps[Later]) ||
           Fences.upper_bound(Earlier) != Fences.upper_bound(Later);
  }

  void flush(int Store) {
    std::vector<int> &Buffer = Buffers[Steps[Store].Thread];
    if (std::erase(Buffer, Store) == 0)
      return object("flushes a store that is not buffered");
    for (const int Earlier : Buffer)
      if (Earlier < Store && mustPrecede(Earlier, Store))
        object("reaches memory before the store of " + name(Earlier));
    commit(Store);
  }

  void commit(int Write) {
    const Step &S = Steps[Write];
    std::set<int> &Own = Unwritten[S.Thread];
    Own.erase(Write);
    for (auto Late = Own.begin(); Late != Own.end() && *Late < Write; ++Late)
      if (overlap(Steps[*Late], S))
        object("reaches memory before the store of " + name(*Late));
    for (size_t Byte = 0; Byte < bytesOf(S); ++Byte)
      Memory[S.Cell + Byte] = Write;
    const int Column = Story.Rows[CurrentRow].Column;
    if (Column != Step::None && differ(Columns[Column], S.Written))
      object("does not show its value in memory");
  }

  /// The write from which step Reader would now read one byte.
  int writerOf(Address Byte, int Reader) {
    int Writer = Memory.try_emplace(Byte, Step::None).first->second;
    const auto Consider = [&](int Store) {
      if (Byte - Steps[Store].Cell < bytesOf(Steps[Store]))
        Writer = Store;
    };
    std::ranges::for_each(Buffers[Steps[Reader].Thread], Consider);
    const std::set<int> &Own = Unwritten[Steps[Reader].Thread];
    std::for_each(Own.begin(), Own.lower_bound(Reader), Consider);
    return Writer;
  }

  void load(int I, const Row &R) {
    const Step &S = Steps[I];
    std::set<int> Writers;
    for (size_t Byte = 0; Byte < S.Size; ++Byte)
      Writers.insert(writerOf(S.Cell + Byte, I));
    if (Writers.empty())
      return;
    const int Writer = *Writers.rbegin();
    // The row of a library call names no source.
    const int Claimed = S.Call.empty() ? R.SourceRow : rowOfWrite(S.Source);
    if ((S.Call.empty() || Claimed != Step::None) &&
        std::ranges::none_of(Writers,
                             [&](int W) { return rowOfWrite(W) == Claimed; }))
      object("would read from " + name(Writer) + ", which is not its source");
    if (Writers.size() == 1)
      checkValue(S, Writer, R);
  }

  /// Library code that is not instrumented may change plain data and leave no
  /// step, so only scheduled reads are held to the value of their source.
  void checkValue(const Step &S, int Source, const Row &R) {
    if (!S.Scheduled || !S.Call.empty() || R.Column == Step::None)
      return;
    if (Source != Step::None &&
        (Steps[Source].Cell != S.Cell || Steps[Source].Size != S.Size))
      return;
    const std::string &There = Source == Step::None
                                   ? Story.Variables[R.Column].Initial
                                   : Steps[Source].Written;
    if (differ(S.Read, There))
      object("reads " + S.Read + " from " + name(Source) + ", which is " +
             There);
  }

  // The models that the store-buffer machine does not describe.

  unsigned rankOf(int Write) const {
    return Write == Step::None ? 0 : Steps[Write].Coherence;
  }

  void checkSource(const Step &S, const Row &R) {
    if (R.SourceRow >= CurrentRow || rowOf(S.Source) > CurrentRow)
      return object("stands above its source");
    if (!S.Call.empty())
      return;
    const int Source =
        R.SourceRow == Step::None ? Step::None : StepsOfRow[R.SourceRow].back();
    if (Source != Step::None && Steps[Source].Call.empty() &&
        !(isWrite(Steps[Source]) && overlap(Steps[Source], S)))
      object("reads from " + name(Source) + ", which does not write there");
    checkValue(S, Source, R);
    if (R.MissedRow >= CurrentRow)
      object("misses a store that has not been made");
  }

  void checkClaims(int I, const Row &R) {
    const Step &S = Steps[I];
    if (isRead(S))
      checkSource(S, R);
    // Plain accesses that race have no place in coherence order.
    if (!S.Scheduled)
      return;
    unsigned &Seen = Newest[{S.Thread, S.Cell, S.Size}];
    const auto See = [&](int Write) {
      if (rankOf(Write) < Seen)
        object("goes back in the coherence order of " + S.Variable);
      Seen = rankOf(Write);
    };
    if (isRead(S))
      See(S.Source);
    if (isWrite(S))
      See(I);
    if (S.Kind == StepKind::Update && !Updated.emplace(S.Cell, S.Source).second)
      object("updates a value that another update has replaced");
  }

  const Scenario &Story;
  const std::vector<Step> &Steps;
  Model MemoryModel;
  std::vector<std::vector<int>> Predecessors; ///< Only the immediate ones.
  std::vector<bool> Played;
  std::vector<std::vector<int>> StepsOfRow;
  int CurrentRow = 0; ///< The row that is being played.
  std::optional<std::string> Objection;

  std::set<unsigned> InBlock;
  unsigned LastThread = 0;

  std::map<unsigned, std::vector<int>> Buffers; ///< The oldest store first.
  std::map<unsigned, std::set<int>> ReleaseFences;
  /// Out of order: each thread's writes whose rows are still to come.
  std::map<unsigned, std::set<int>> Unwritten;
  std::map<Address, int> Memory;    ///< The write that each byte holds.
  std::vector<std::string> Columns; ///< What the table says that memory holds.

  /// The coherence rank of the newest write to a cell that a thread has seen.
  std::map<std::tuple<unsigned, Address, size_t>, unsigned> Newest;
  std::set<std::pair<Address, int>> Updated; ///< Cells, and sources of updates.
};

} // namespace

std::optional<std::string> objectionTo(const Scenario &Story,
                                       const Result &Violation) {
  if (runsOutOfOrder(Violation.MemoryModel))
    if (auto Objection = objectionToOrder(Story, Violation))
      return Objection;
  return Judge(Story, Violation).run();
}

} // namespace fencepost::report
