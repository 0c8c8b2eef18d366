// The machine for rc11 that keeps a Summary beside each state, as its Note.

#ifndef FENCEPOST_STATES_SUMMARYMACHINE_H
#define FENCEPOST_STATES_SUMMARYMACHINE_H

#include "states/Rc11Machine.h"
#include "states/SummarySteps.h"

namespace fencepost::states {

class SummaryMachine final : public Rc11Machine {
public:
  SummaryMachine(Program &Subject, const Settings &How)
      : Rc11Machine(Subject, How) {}

  bool merges() const override { return true; }
  bool refine() override;
  uint32_t meet(uint32_t One, uint32_t Other) override {
    return raw(Steps->meet(ViewsId{One}, ViewsId{Other}));
  }
  uint32_t meetSwapped(uint32_t Note, uint8_t Slot, uint8_t Other) override {
    return raw(Steps->meetSwapped(ViewsId{Note}, Slot, Other));
  }
  size_t bytes() const override {
    return Rc11Machine::bytes() + Steps->bytes();
  }

private:
  Shared partsOf(const State &S) const override {
    return {S.memory(), ViewsId{S.Note}};
  }
  void setParts(State &S, Shared Both) override {
    S.Parts[0] = raw(Both.Content);
    S.Note = raw(Both.Seen);
  }
  void listWithHistory(const Processor &, ViewsId, CellId, Move Newest,
                       std::vector<Move> &) override;
  ViewOutcome after(ViewsId From, const ViewStep &Step) override {
    return Steps->after(From, Step);
  }
  void beginPass() override { Steps = makeSteps(); }
  uint64_t workOfPass() const override { return Steps->work(); }

  std::unique_ptr<SummarySteps> makeSteps() {
    return std::make_unique<SummarySteps>(
        Marks, cellsOfWord(),
        SummarySteps::Detail{Sight.joinsMatter(), IsFine});
  }

  bool IsFine = false;
  std::unique_ptr<SummarySteps> Steps = makeSteps();
};

} // namespace fencepost::states

#endif
