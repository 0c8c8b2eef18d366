// The machine for rc11 that has the threads' Views in each state.

#ifndef FENCEPOST_STATES_VIEWMACHINE_H
#define FENCEPOST_STATES_VIEWMACHINE_H

#include "states/Rc11Machine.h"
#include "states/ViewSteps.h"

namespace fencepost::states {

class ViewMachine final : public Rc11Machine {
public:
  ViewMachine(Program &Subject, const Settings &How)
      : Rc11Machine(Subject, How) {}

  bool areAlike(const State &, unsigned Slot, unsigned Other) override;
  size_t bytes() const override {
    return Rc11Machine::bytes() + Steps->bytes() + Pairs.bytes();
  }

private:
  Shared partsOf(const State &) const override;
  void setParts(State &, Shared) override;
  void listWithHistory(const Processor &, ViewsId, CellId, Move Newest,
                       std::vector<Move> &) override;
  ViewOutcome after(ViewsId From, const ViewStep &Step) override {
    return Steps->after(From, Step);
  }
  void beginPass() override;
  uint64_t workOfPass() const override { return Steps->work(); }

  std::unique_ptr<ViewSteps> Steps =
      std::make_unique<ViewSteps>(Marks, Sight.allNeeds(), cellsOfWord());
  Interner Pairs; ///< What the first number of a State stands for.
};

} // namespace fencepost::states

#endif
