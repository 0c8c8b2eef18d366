// Watches for a write that comes between another thread's store and its
// restore.

#include "graph/Restores.h"

namespace fencepost::graph {

std::optional<Fact> contestBy(const Execution &X, const Event &Write,
                              bool Splits) {
  const Graph &G = X.G;
  const Knowledge &Known = X.Subject.Known;
  auto Contest = [&](Address Cell) -> std::optional<Fact> {
    Fact New{Fact::Contested, X.Subject.subjectOf(Cell), 0};
    auto IsOthers = [&](const Fact &Restore) {
      return Restore.Detail != raw(X.thread(Write.Thread).Id);
    };
    if (Known.has(New) ||
        std::ranges::none_of(Known.on(Fact::Restored, New.Subject), IsOthers))
      return std::nullopt;
    return New;
  };

  std::optional<Fact> Here = Contest(Write.Where->At);
  if (!Here && !Splits)
    return std::nullopt;
  for (EventId Id = Write.Earlier; Id != EventId::None; Id = G[Id].Earlier) {
    const Event &E = G[Id];
    if (E.Kind != EventKind::Access || !E.Writes || E.Thread == Write.Thread)
      continue;
    // A restore that is split goes by the address of its first part.
    if (auto Found = Here ? Here : Contest(G[G.firstPartOf(Id)].Where->At))
      return Found;
  }
  return std::nullopt;
}

} // namespace fencepost::graph
