// Writes the site table as JSON.

#include "entry/Sites.h"

#include "program/Tables.h"

#include <nlohmann/json.hpp>

namespace fencepost {
namespace {

using nlohmann::json;

std::string dump(const json &Document) {
  return Document.dump(-1, ' ', false, json::error_handler_t::replace) + "\n";
}

json describe(const SourcePosition &P) {
  auto Text = [](const char *S) { return S ? S : ""; };
  return {{"file", Text(P.File)},         {"directory", Text(P.Directory)},
          {"function", Text(P.Function)}, {"line", P.Line},
          {"column", P.Column},           {"system", P.InSystemHeader}};
}

} // namespace

std::string describeSites() {
  constexpr std::array Kinds{"load", "store", "update", "compare-exchange",
                             "fence"};
  constexpr std::array Orders{"plain",   "relaxed", "acquire",
                              "release", "acq_rel", "seq_cst"};
  json Sites = json::array();
  for (size_t I = 0; I < siteCount(); ++I) {
    const Site &S = siteAt(I);
    if (S.Kind > SiteKind::Fence)
      continue;
    json Entry{{"index", I},
               {"kind", Kinds[raw(S.Kind)]},
               {"order", Orders[raw(S.Ordering)]},
               {"failure_order", Orders[raw(S.FailureOrdering)]},
               {"volatile", (S.Flags & Site::Volatile) != 0},
               {"assembly", (S.Flags & Site::Assembly) != 0},
               {"positions", json::array()}};
    if (S.Flags & Site::Probe)
      Entry["probe"] = S.Size;
    for (const SourcePosition *P = S.Where; P; P = P->InlinedAt)
      Entry["positions"].push_back(describe(*P));
    Sites.push_back(std::move(Entry));
  }
  return dump({{"schema", 1}, {"sites", std::move(Sites)}});
}

std::string describeReached(std::span<const bool> BySite) {
  json Reached = json::array();
  for (size_t I = 0; I < BySite.size(); ++I)
    if (BySite[I])
      Reached.push_back(I);
  return dump({{"schema", 1}, {"reached", std::move(Reached)}});
}

} // namespace fencepost
