// Writes and reads the graph search's types, field by field.
//
// The writers name fields by structured bindings, so that a new field stops the
// build until it is carried too. A change here needs a new checkpoint version.

#include "workers/Messages.h"

namespace fencepost::workers {

using graph::Settings;
using graph::UnitReport;
using graph::WorkUnit;

void put(BitWriter &Out, const Settings &Search) {
  const auto &[MemoryModel, Symmetry, Outcomes, LoopBound, BoundAll] = Search;
  Out.number(raw(MemoryModel));
  Out.flag(Symmetry);
  Out.flag(Outcomes);
  Out.number(LoopBound);
  Out.flag(BoundAll);
}

Settings readSettings(BitReader &In) {
  return {In.choice(LastModel), In.flag(), In.flag(), In.number32(), In.flag()};
}

void put(BitWriter &Out, const std::vector<WorkUnit> &Units) {
  Out.number(Units.size());
  for (const auto &[Prefix] : Units)
    Out.path(Prefix);
}

std::vector<WorkUnit> readUnits(BitReader &In) {
  std::vector<WorkUnit> Units(In.count());
  for (WorkUnit &Unit : Units)
    Unit.Prefix = In.path();
  return Units;
}

static void put(BitWriter &Out, const Location &Where) {
  const auto &[File, Directory, Function, Line, Column] = Where;
  Out.text(File);
  Out.text(Directory);
  Out.text(Function);
  Out.number(Line);
  Out.number(Column);
}

static Location readLocation(BitReader &In) {
  return {In.text(), In.text(), In.text(), In.number32(), In.number32()};
}

static void put(BitWriter &Out, const Remarks &Seen) {
  const auto &[ExitStatus, EarlyExitStatus, Prints, StuckAt, Dropped] = Seen;
  Out.bits(ExitStatus, 8);
  Out.bits(EarlyExitStatus, 8);
  Out.flag(Prints);
  Out.flag(StuckAt.has_value());
  if (StuckAt)
    put(Out, *StuckAt);
  for (uint64_t Count : Dropped)
    Out.number(Count);
}

static Remarks readRemarks(BitReader &In) {
  Remarks Seen{static_cast<uint8_t>(In.bits(8)),
               static_cast<uint8_t>(In.bits(8)), In.flag()};
  if (In.flag())
    Seen.StuckAt = readLocation(In);
  for (uint64_t &Count : Seen.Dropped)
    Count = In.number();
  return Seen;
}

void put(BitWriter &Out, const UnitReport &Report) {
  const auto &[End, Executions, DeadEnds, Steps, Cut, Message, Where, Outcomes,
               Known, Failing, Deadlock, Remaining, Postponed, Seen] = Report;
  Out.number(raw(End));
  Out.number(Executions);
  Out.number(DeadEnds);
  Out.number(Steps);
  Out.flag(Cut);
  Out.text(Message);
  put(Out, Where);
  Out.number(Outcomes.size());
  for (const std::string &Outcome : Outcomes)
    Out.text(Outcome);
  Out.facts(Known);
  Out.path(Failing);
  Out.flag(Deadlock.has_value());
  if (Deadlock)
    Out.path(*Deadlock);
  put(Out, Remaining);
  put(Out, Postponed);
  put(Out, Seen);
}

static UnitReport readCommonFields(BitReader &In) {
  UnitReport Report;
  Report.End = In.choice(graph::Ending::Refused);
  Report.Executions = In.number();
  Report.DeadEnds = In.number();
  Report.Steps = In.number();
  Report.Cut = In.flag();
  Report.Message = In.text();
  Report.Where = readLocation(In);
  for (size_t Left = In.count(); Left; --Left)
    Report.Outcomes.insert(In.text());
  Report.Known = In.facts();
  Report.Failing = In.path();
  if (In.flag())
    Report.Deadlock = In.path();
  Report.Remaining = readUnits(In);
  Report.Postponed = readUnits(In);
  return Report;
}

UnitReport readReport(BitReader &In) {
  UnitReport Report = readCommonFields(In);
  Report.Seen = readRemarks(In);
  return Report;
}

UnitReport readFirstEditionReport(BitReader &In) {
  UnitReport Report = readCommonFields(In);
  In.bits(64); // An estimate that is no longer kept.
  return Report;
}

void put(BitWriter &Out, const Assignment &Task) {
  put(Out, Task.Search);
  Out.facts(Task.Known);
  Out.path(Task.Unit.Prefix);
  Out.number(Task.Budget);
}

Assignment readAssignment(BitReader &In) {
  return {readSettings(In), In.facts(), {In.path()}, In.number()};
}

} // namespace fencepost::workers
