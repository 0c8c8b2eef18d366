// Reads the JSON that an instrumented binary writes.

#include "repair/Reports.h"

#include "driver/Error.h"
#include "trace/Names.h"

#include <nlohmann/json.hpp>

namespace fencepost::repair {
namespace {

using nlohmann::json;

/// Reads with Read, and makes any mismatch Fencepost's own failure.
template <typename Reader> auto parse(const std::string &Text, Reader Read) {
  try {
    json Document = json::parse(Text);
    if (Document.at("schema") != 1)
      throw std::invalid_argument("unknown schema");
    return Read(Document);
  } catch (const std::exception &Fault) {
    throw driver::Error(std::string("cannot read the search's report: ") +
                            Fault.what(),
                        driver::ExitInternal);
  }
}

/// A field that is absent or null has the default.
template <typename T>
T field(const json &Object, const char *Name, const T &Default) {
  auto Found = Object.find(Name);
  return Found == Object.end() || Found->is_null() ? Default : Found->get<T>();
}

std::string text(const json &Object, const char *Name) {
  return field<std::string>(Object, Name, {});
}

/// Names lists the enumerators in their order.
template <typename Enum, typename List = std::initializer_list<const char *>>
Enum enumerator(const json &Name, const List &Names) {
  const auto *Found = std::ranges::find(Names, Name.get<std::string>());
  if (Found == Names.end())
    throw std::invalid_argument("unknown name " + Name.dump());
  return static_cast<Enum>(Found - Names.begin());
}

Order orderOf(const json &Name) {
  return orderNamed(Name.get<std::string>()).value();
}

Location locationOf(const json &Object) {
  return {.File = text(Object, "file"),
          .Directory = text(Object, "directory"),
          .Line = field(Object, "line", 0U),
          .Column = field(Object, "column", 0U)};
}

std::vector<Dependency> needsOf(const json &Object) {
  std::vector<Dependency> Needs;
  for (const json &Each : field(Object, "needs", json::array()))
    Needs.push_back({Each.at("on"),
                     enumerator<Dependency::Use>(Each.at("for"), UseNames),
                     field(Each, "picks", false)});
  return Needs;
}

Step stepOf(const json &Object) {
  return {.Thread = Object.at("thread"),
          .Kind = enumerator<StepKind>(Object.at("op"), StepKindNames),
          .Call = text(Object, "call"),
          .Where = locationOf(Object),
          .Cell = Address{field<uintptr_t>(Object, "address", 0)},
          .Size = field<size_t>(Object, "size", 0),
          .Variable = text(Object, "variable"),
          .Ordering = orderOf(Object.at("order")),
          .Computes = enumerator<Variety>(
              field<json>(Object, "computes", "simple"), VarietyNames),
          .OtherOrdering = orderOf(field<json>(Object, "other_order", "plain")),
          .Volatile = field(Object, "volatile", false),
          .FailedExchange = field(Object, "failed", false),
          .Drains = field(Object, "drains", false),
          .Scheduled = Object.at("scheduled"),
          .Source = field(Object, "source", Step::None),
          .Needs = needsOf(Object),
          .Coherence = field(Object, "coherence", 0U),
          .OtherThread = field(Object, "other_thread", 0U),
          .SiteIndex = field(Object, "site", Step::None)};
}

SiteEntry siteOf(const json &Object) {
  SiteEntry Entry{.Index = Object.at("index"),
                  .Kind = enumerator<SiteKind>(
                      Object.at("kind"),
                      {"load", "store", "update", "compare-exchange", "fence"}),
                  .Orders = {orderOf(Object.at("order"))},
                  .Volatile = field(Object, "volatile", false),
                  .Assembly = field(Object, "assembly", false)};
  if (Entry.Kind == SiteKind::CompareExchange)
    Entry.Orders.Failure = orderOf(Object.at("failure_order"));
  if (int Probe = field(Object, "probe", Step::None); Probe != Step::None)
    Entry.Probe = Probe;
  for (const json &Position : Object.at("positions"))
    if (!field(Position, "system", false))
      Entry.Positions.push_back(locationOf(Position));
  return Entry;
}

} // namespace

std::vector<SiteEntry> readSites(const std::string &Json) {
  return parse(Json, [](const json &Document) {
    std::vector<SiteEntry> Sites;
    for (const json &Object : Document.at("sites"))
      Sites.push_back(siteOf(Object));
    return Sites;
  });
}

std::set<unsigned> readReached(const std::string &Json) {
  return parse(Json, [](const json &Document) {
    return Document.at("reached").get<std::set<unsigned>>();
  });
}

Result readResult(const std::string &Json, Model MemoryModel) {
  return parse(Json, [&](const json &Document) {
    const json &Object = Document.at("results").at(0);
    Result Read{
        .MemoryModel = MemoryModel,
        .Answer = enumerator<Verdict>(
            Object.at("verdict"), {"verified", "violation", "inconclusive"}),
        .Message = text(Object, "message"),
        .Where = locationOf(Object),
        .Notes = field<std::vector<std::string>>(Object, "notes", {})};
    if (Read.Answer != Verdict::Violation)
      return Read;
    Read.Kind = enumerator<FailureKind>(
        Object.at("kind"),
        {"assertion", "mutual-exclusion", "data-race", "deadlock", "livelock",
         "starvation", "memory-error", "misuse", "crash"});
    const json &Recorded = Object.at("execution");
    for (const json &Each : Recorded.at("steps"))
      Read.Failing.Steps.push_back(stepOf(Each));
    Read.Failing.Culprits = Recorded.at("culprits").get<std::vector<int>>();
    Read.Failing.CycleStart = field(Recorded, "cycle_start", Step::None);
    orderSteps(Read.Failing, MemoryModel);
    return Read;
  });
}

} // namespace fencepost::repair
