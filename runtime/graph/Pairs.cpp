// Learns which loads have partners, forms their pairs, and watches the hopes.

#include "graph/Pairs.h"

namespace fencepost::graph {
namespace {

constexpr unsigned SiteBits = 32;

Fact unpaired(int Site) {
  return {Fact::Unpaired, static_cast<uint64_t>(Site), 0};
}

bool hasWriteFrom(const Graph &G, const Cell &C, EventId Floor) {
  for (EventId Id = C.Latest; Id >= Floor; Id = G[Id].Earlier)
    if (G[Id].Writes)
      return true;
  return false;
}

} // namespace

void Pairs::reset(bool Allowed) {
  IsAllowed = Allowed;
  AccessesToWatch = 0;
  Partners.clear();
  Program &Subject = X.Subject;
  for (const Fact &Each : Subject.Known.on(Fact::Paired)) {
    auto Site = static_cast<int>(Each.Subject);
    auto Size = static_cast<uint8_t>(Each.Subject >> SiteBits);
    Address At = Subject.addressOfSubject(Each.Detail);
    if (Allowed && !Subject.Known.has(unpaired(Site)) &&
        Subject.guardPartner(Site, At, Size))
      Partners.push_back({Site, &X.Places.find(At, Size)});
  }
}

StepResult Pairs::unpairSite(int Site) { return X.restartWith(unpaired(Site)); }

bool Pairs::prepare(ThreadIndex T, const Cells::Entry &C, EventId &Floor) {
  const Operation &Op = X.next(T);
  if (Op.Kind != OpKind::Load && !C.Overlapping.empty()) [[unlikely]] {
    for (const Partner &Each : Partners) {
      if (Each.Cell != &C && overlaps(Op, Each.Cell->At, Each.Cell->Size)) {
        unpairSite(Each.Site);
        return false;
      }
    }
  }

  if (Op.Kind != OpKind::Load || !X.mayPostpone(T))
    return true;
  auto Found = std::ranges::find(Partners, X.Subject.siteOfLoad(X.thread(T)),
                                 &Partner::Site);
  if (Found == Partners.end() || Found->Cell == &C)
    return true;
  if (Groups.applies()) {
    unpairSite(Found->Site);
    return false;
  }
  // Or the partner's first value would count as a new write.
  Sizes.catchUp(*Found->Cell);
  Reads.awaitAlso(T, *Found->Cell);
  Sites[G.end()] = Found->Site;
  if (Floor != EventId::None && hasWriteFrom(G, *Found->Cell, Floor))
    Floor = EventId::None;
  return true;
}

void Pairs::noteAccess(EventId Id) {
  const Event &E = G[Id];
  if (!AccessesToWatch)
    return;
  --AccessesToWatch;
  Sites[Id] = X.next(E.Thread).Kind == OpKind::Load && E.Block == EventId::None
                  ? X.Subject.siteOfLoad(X.thread(E.Thread))
                  : Step::None;
}

void Pairs::missNewest(EventId Load) {
  Reads.isNeeded(Load) |= G[G[Load].Source].After == EventId::None;
}

StepResult Pairs::judgeLoad(EventId Load, Cell &Awaited) {
  const Event &E = G[Load];
  const Operation &Next = X.next(E.Thread);
  bool IsOld = E.Source < Reads.floorAt(Load);
  Reads.addAwaiter(Load, Awaited);
  if ((Next.Kind == OpKind::Load || Next.Kind == OpKind::Update) &&
      Next.Cell == Awaited.At && Next.Size == Awaited.Size && !E.BeforePlain &&
      !(Next.Flags & (Operation::Linked | Operation::Conditional))) {
    X.Ready.InPair = E.Thread;
    if (IsOld)
      Reads.setFloor(E.Thread, Reads.floorAt(Load));
    return StepResult::Made;
  }
  if (!IsOld)
    return StepResult::Made;
  // The thread has passed over that write.
  missNewest(Load);
  return StepResult::Dead;
}

StepResult Pairs::learnFrom(EventId Second, int32_t RoundStart) {
  const Event &E = G[Second];
  if (RoundStart > E.Position - 2 || Groups.applies() ||
      !X.Subject.isVariable(E.Where->At))
    return StepResult::Waited;
  EventId Load = G.previous(E);
  const Event &First = G[Load];
  if (!First.Reads || First.BeforePlain || First.Where == E.Where ||
      Sites[Load] == Step::None ||
      std::ranges::count(Partners, Sites[Load], &Partner::Site) ||
      X.Subject.Known.has(unpaired(Sites[Load])))
    return StepResult::Waited;
  Fact New{Fact::Paired,
           uint64_t{E.Where->Size} << SiteBits | uint32_t(Sites[Load]),
           X.Subject.subjectOf(E.Where->At)};
  return X.Subject.Known.has(New) ? StepResult::Waited : X.restartWith(New);
}

StepResult Pairs::judge(EventId Id, StepResult Result, bool IsSecond,
                        int32_t RoundStart) {
  const Event &E = G[Id];
  if (Result == StepResult::Made) {
    Cell *Awaited = Reads.alsoAwaitedBy(E.Thread, E.Position - 1);
    return Awaited ? judgeLoad(Id, *Awaited) : Result;
  }
  if (!IsSecond)
    return AccessesToWatch ? learnFrom(Id, RoundStart) : Result;
  if (RoundStart == E.Position - 1)
    return unpair(G.previous(E));
  return Result;
}

} // namespace fencepost::graph
