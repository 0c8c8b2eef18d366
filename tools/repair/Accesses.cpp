// Groups the sites of atomic accesses and fences by the text that gives them
// their orders.

#include "repair/Accesses.h"

#include <algorithm>

namespace fencepost::repair {
namespace {

bool sameText(const Spelling &A, const Spelling &B) {
  return A.File == B.File && A.Offset == B.Offset && A.End == B.End;
}

std::vector<Spelling> spellingsOf(const Access &A, const Sources &Parsed) {
  auto [File, Offset] = A.where();
  for (const Unit &U : Parsed.units())
    if (auto Found = U.Files.find(File); Found != U.Files.end())
      if (auto All = spellingsAt(U, Found->second, Offset, A.Kind);
          !All.empty())
        return All;
  return {};
}

void absorb(Access &Into, const Access &Other) {
  for (const auto &[Point, Sites] : Other.SitesAt)
    std::ranges::copy(Sites, std::back_inserter(Into.SitesAt[Point]));
  for (Spelling S : Other.Spellings) {
    if (Other.Orders != Into.Orders)
      S.Edit = nullptr;
    if (!S.Edit || std::ranges::none_of(Into.Spellings, [&](const Spelling &T) {
          return sameText(S, T);
        }))
      Into.Spellings.push_back(S);
  }
}

} // namespace

std::vector<unsigned> Access::sites() const {
  std::vector<unsigned> All;
  for (const auto &Entry : SitesAt)
    std::ranges::copy(Entry.second, std::back_inserter(All));
  return All;
}

std::string_view Access::definedIn() const {
  for (const Spelling &S : Spellings)
    if (!S.Defined.empty())
      return S.Defined;
  return {};
}

std::vector<Access> findAccesses(const std::vector<LocatedSite> &Sites,
                                 const Sources &Parsed) {
  std::map<std::tuple<std::string_view, unsigned, SiteKind, Order, Order, bool>,
           Access>
      Alike;
  for (const LocatedSite &S : Sites) {
    if (S.Probe || !S.Point.first || S.Orders.Ordering == Order::Plain)
      continue;
    Access &A = Alike[{S.Point.first->Path, S.Point.second, S.Kind,
                       S.Orders.Ordering, S.Orders.Failure, S.Assembly}];
    A.Kind = S.Kind;
    A.Orders = S.Orders;
    A.IsAssembly = S.Assembly;
    A.SitesAt[S.Point].push_back(S.Index);
  }

  // Sites that share any text are one access. If their orders differ, the text
  // computes an order and cannot be replaced by one.
  std::vector<Access> All;
  for (auto &[Key, A] : Alike) {
    if (!A.IsAssembly)
      A.Spellings = spellingsOf(A, Parsed);
    Access &Next = A;
    std::erase_if(Next.Spellings, [&](const Spelling &S) {
      return S.Declared && S.Declared != Next.Orders.Ordering;
    });
    std::erase_if(All, [&](const Access &Earlier) {
      bool Shares =
          std::ranges::find_first_of(Earlier.Spellings, Next.Spellings,
                                     sameText) != Earlier.Spellings.end();
      if (Shares)
        absorb(Next, Earlier);
      return Shares;
    });
    All.push_back(std::move(Next));
  }
  for (Access &A : All)
    if (std::ranges::any_of(A.Spellings,
                            [](const Spelling &S) { return !S.Edit; }))
      A.Spellings.clear();
  return All;
}

} // namespace fencepost::repair
