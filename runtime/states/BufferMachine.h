// The program on sc, tso or pso hardware.

#ifndef FENCEPOST_STATES_BUFFERMACHINE_H
#define FENCEPOST_STATES_BUFFERMACHINE_H

#include "program/Recorder.h"
#include "states/Machine.h"

namespace fencepost::states {

class BufferMachine final : public Machine {
public:
  /// The model must be one that hasExactMachine.
  BufferMachine(Program &, const Settings &);

  /// Makes all further moves go into the trace that is being recorded.
  void record(Recorder &Into) {
    Records = &Into;
    Threads.forget();
  }

  bool start(State &) override;
  bool apply(State &, const Move &, uint8_t &MoveFlags) override;
  uint8_t listMoves(const State &, std::vector<Move> &) override;
  bool isExact() const override { return true; }

private:
  // BufferMoves.cpp
  bool listOperation(const State &, unsigned Slot, std::vector<Move> &);
  void listAccess(const State &, unsigned Slot, std::vector<Move> &);
  void listUnfenced(const State &, unsigned Slot, std::vector<Move> &);
  bool isIndependent(const State &, unsigned Slot) const;
  bool awaitsAnnouncedStore(const State &, unsigned Slot) const;
  bool isBuffered(const LocalState &) const;

  // BufferMachine.cpp
  void commit(State &, unsigned Slot, Address Cell, unsigned Size, Value,
              WordId);
  void applyFlush(State &, const Move &, uint8_t &MoveFlags);
  void updateBuffer(Processor &, const LocalState &, const Effect &, int Step);
  int recordMove(const State &, const Move &);
  bool create(State &, unsigned Slot, Processor Parent, uint8_t &MoveFlags);
  /// Those on cells that a step of Slot's has written plainly.
  void breakLinks(State &, unsigned Slot, Processor &Own, FootprintId Touched);
  bool runSegment(State &, unsigned Slot, Processor, const Answer &,
                  uint8_t &MoveFlags);

  // Conflicts.cpp
  bool checkAccess(const State &, unsigned Slot, const Operation &,
                   bool Writes);
  bool checkFootprint(State &, unsigned Slot, Processor &, FootprintId,
                      bool Halted);
  bool conflict(ThreadId First, ThreadId Second, Address Word, ByteMask,
                bool Frees);

  Buffering Rule;
  Buffer Draft;
  bool UsesLinks = false;
  Recorder *Records = nullptr;
};

} // namespace fencepost::states

#endif
