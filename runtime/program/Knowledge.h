// The facts that a search assumes, with quick ways to ask for one.

#ifndef FENCEPOST_PROGRAM_KNOWLEDGE_H
#define FENCEPOST_PROGRAM_KNOWLEDGE_H

#include "program/Facts.h"

#include <ranges>
#include <utility>

namespace fencepost {

class Knowledge {
public:
  using Range = std::ranges::subrange<Facts::const_iterator>;

  void assume(const Facts &New) {
    Known = New;
    Learnt.clear();
    Topics = 0;
    for (const Fact &Each : Known)
      Topics |= uint64_t{1} << Each.About;
  }
  /// Adds a fact for the next search to assume. This one must stop.
  void learn(const Fact &New) {
    if (Known.insert(New).second)
      Learnt.push_back(New);
  }
  /// Adds a fact that changes nothing in this search, and says if it is new.
  bool note(const Fact &New) { return Known.insert(New).second; }
  /// Goes back to the facts that were assumed.
  void forgetLearnt() {
    for (const Fact &Each : std::exchange(Learnt, {}))
      Known.erase(Each);
  }
  const Facts &all() const { return Known; }

  /// Whether any fact on a topic was assumed.
  bool hasAny(Fact::Topic About) const { return Topics >> About & 1; }
  bool has(const Fact &F) const { return hasAny(F.About) && Known.contains(F); }
  Range on(Fact::Topic About) const {
    return {Known.lower_bound({About, 0, 0}),
            Known.upper_bound({About, UINT64_MAX, UINT64_MAX})};
  }
  Range on(Fact::Topic About, uint64_t Subject) const {
    return {Known.lower_bound({About, Subject, 0}),
            Known.upper_bound({About, Subject, UINT64_MAX})};
  }

private:
  Facts Known;
  std::vector<Fact> Learnt;
  uint64_t Topics = 0;
};

} // namespace fencepost

#endif
