// The lattice of memory orders that one access or fence can have.

#include "repair/Strength.h"

#include "support/Ids.h"

#include <algorithm>
#include <array>

namespace fencepost::repair {
namespace {

constexpr std::array<std::string_view, 6> Names = {
    "plain", "relaxed", "acquire", "release", "acq_rel", "seq_cst"};

bool implies(Order Strong, Order Weak) { return join(Strong, Weak) == Strong; }

/// What C11 allows for each kind of site.
std::vector<Strength> lawful(SiteKind Kind) {
  std::vector<Strength> All;
  for (Order O : {Order::Relaxed, Order::Acquire, Order::Release, Order::AcqRel,
                  Order::SeqCst}) {
    if (O != Order::SeqCst && ((Kind == SiteKind::Load && releases(O)) ||
                               (Kind == SiteKind::Store && acquires(O))))
      continue;
    All.push_back({O, Order::Relaxed});
    if (Kind == SiteKind::CompareExchange)
      for (Order Failure : {Order::Acquire, Order::SeqCst})
        if (implies(O, Failure))
          All.push_back({O, Failure});
  }
  return All;
}

std::vector<Strength> sortedByWeight(std::vector<Strength> List) {
  std::ranges::sort(List, {}, [](Strength S) {
    return std::array<unsigned, 3>{weightOf(S), raw(S.Ordering),
                                   raw(S.Failure)};
  });
  List.erase(std::unique(List.begin(), List.end()), List.end());
  return List;
}

} // namespace

Order join(Order A, Order B) {
  if (std::min(A, B) == Order::Acquire && std::max(A, B) == Order::Release)
    return Order::AcqRel;
  return std::max(A, B);
}

Strength join(Strength A, Strength B) {
  return {join(A.Ordering, B.Ordering), join(A.Failure, B.Failure)};
}

bool covers(Strength Strong, Strength Weak) {
  return join(Strong, Weak) == Strong;
}

Order withoutRelease(Order O) {
  if (O == Order::Release)
    return Order::Relaxed;
  return O == Order::AcqRel ? Order::Acquire : O;
}

std::vector<Strength> strongerThan(SiteKind Kind, Strength Current) {
  std::vector<Strength> List = lawful(Kind);
  for (Strength &S : List)
    S = join(S, Current);
  return sortedByWeight(std::move(List));
}

std::vector<Strength> weakerThan(SiteKind Kind, Strength Current) {
  std::vector<Strength> List = lawful(Kind);
  std::erase_if(List, [&](Strength S) { return !covers(Current, S); });
  List.push_back(Current);
  return sortedByWeight(std::move(List));
}

unsigned weightOf(Strength S) {
  constexpr std::array<unsigned, 6> OfSuccess = {0, 0, 2, 2, 4, 10};
  constexpr std::array<unsigned, 6> OfFailure = {0, 0, 1, 1, 2, 3};
  return OfSuccess[raw(S.Ordering)] + OfFailure[raw(S.Failure)];
}

std::string_view spell(Order O) { return Names[raw(O)]; }

std::optional<Order> orderNamed(std::string_view Name) {
  const auto *Found = std::ranges::find(Names, Name);
  if (Found == Names.end())
    return std::nullopt;
  return static_cast<Order>(Found - Names.begin());
}

} // namespace fencepost::repair
