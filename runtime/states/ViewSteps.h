// What one step of a thread does to the views, worked out once and looked up.

#ifndef FENCEPOST_STATES_VIEWSTEPS_H
#define FENCEPOST_STATES_VIEWSTEPS_H

#include "states/Marks.h"
#include "states/ViewStep.h"

namespace fencepost::states {

class ViewSteps {
public:
  ViewSteps(MarkTable &Marks, const std::vector<Needs> &AllNeeds,
            CellsOfWord Cells)
      : Marks(Marks), AllNeeds(AllNeeds), Cells(std::move(Cells)) {}

  ViewOutcome after(ViewsId, const ViewStep &);
  /// Valid until the next call.
  const Views &peek(ViewsId);

  /// What it has cost to work the steps out, in the units of a search's budget.
  uint64_t work() const { return Spent; }
  size_t bytes() const { return Table.bytes() + Cache.bytes(); }

private:
  ViewOutcome compute(const ViewStep &);
  void access(const ViewStep &, ViewOutcome &);
  Write makeWrite(const ViewStep &, const Write &Source);
  void fence(const ViewStep &, ViewOutcome &);
  void tidy();

  MarkTable &Marks;
  const std::vector<Needs> &AllNeeds;
  CellsOfWord Cells;
  ViewTable Table;
  StepCache Cache;
  uint64_t Spent = 0;
  Views Seen, Work;
  std::optional<ViewsId> SeenId;
  std::vector<Mark> Scratch;
};

} // namespace fencepost::states

#endif
