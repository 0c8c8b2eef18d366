// A graph under construction, and where each thread stands in its code.

#ifndef FENCEPOST_TEST_ORACLE_STATE_H
#define FENCEPOST_TEST_ORACLE_STATE_H

#include "Enumerate.h"

#include <algorithm>
#include <string>

namespace oracle {

/// The current round of a loop.
struct Round {
  size_t Start = 0; ///< Its first instruction.
  Registers Values; ///< As they were there.
  size_t EventsBefore = 0;
  uint64_t IdleBefore = 0; ///< How many earlier rounds changed nothing.
  bool Changed = false;
  bool Spurious = false;
};

struct Thread {
  enum Status : uint8_t {
    Unborn,
    Running,
    Doubting, ///< Stopped by an assumption, on a machine; see State::IsSupposed.
    Finished,
    Spinning, ///< Its last round changed nothing, so it does no more.
    Stopped   ///< By an assumption or an assertion.
  };

  Status Is = Unborn;
  size_t Next = 0;
  Registers Values;
  std::string Choices;
  int Last = None;           ///< Its latest event.
  int Link = None;           ///< Its latest load-linked.
  EventSet Control = 0;      ///< The reads that its branches have depended on.
  std::vector<Round> Rounds; ///< Of the loops that it is in, outermost first.
};

struct State {
  Graph Events;
  std::vector<Thread> Threads;
  Models Allowed;
  Outcome Printed;
  std::set<int> FailedAssertions;
  /// A thread has gone past a false assumption. Nothing counts any more, but an
  /// early write of that thread's could make the assumption hold.
  bool IsSupposed = false;

  int append(Event E) {
    E.Instruction = Threads[E.Thread].Next;
    E.Control = Threads[E.Thread].Control;
    Events.push_back(E);
    return Threads[E.Thread].Last = static_cast<int>(Events.size()) - 1;
  }

  void insertWrite(const Event &Write) {
    for (Event &E : Events)
      if (E.Is == Event::Write && E.Place == Write.Place &&
          E.Rank >= Write.Rank)
        ++E.Rank;
    append(Write);
  }

  /// None, for the initial value, and then the writes in coherence order.
  std::vector<int> writesTo(int Place) const {
    std::vector<int> Writes{None};
    for (int I = 0; I < static_cast<int>(Events.size()); ++I)
      if (Events[I].Is == Event::Write && Events[I].Place == Place) {
        Writes.resize(std::max<size_t>(Writes.size(), Events[I].Rank + 1));
        Writes[Events[I].Rank] = I;
      }
    return Writes;
  }

  uint64_t valueOf(int Write) const {
    return Write == None ? 0 : Events[Write].Value;
  }
  uint64_t newest(int Place) const { return valueOf(writesTo(Place).back()); }

  /// Whether a read awaits its write, so that the graph may prove impossible.
  bool awaits() const {
    return std::ranges::any_of(
        Events, [](const Event &E) { return E.Source == Awaited; });
  }

  /// Equal for two states just if their graphs and choices are, in whatever
  /// order the events were added.
  std::string key() const {
    std::vector<std::string> Parts(Threads.size());
    for (const Event &E : Events) {
      int Rank = E.Source < 0 ? E.Rank : Events[E.Source].Rank;
      Parts[E.Thread] += static_cast<char>(E.Is * MaxEvents + Rank);
      Parts[E.Thread] += E.InUpdate ? 'u' : '-';
      // In a cycle, the sources alone do not settle the values.
      if (E.Is == Event::Read && (Allowed & Machines).any())
        Parts[E.Thread] +=
            std::to_string(E.Value) + (E.Source == Awaited ? '?' : ';');
    }
    std::string Key;
    for (size_t T = 0; T < Threads.size(); ++T)
      Key += Parts[T] + '\xfe' + Threads[T].Choices + '\xff';
    return Key;
  }
};

} // namespace oracle

#endif
