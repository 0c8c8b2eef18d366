// Interned sets of threads.

#include "interceptors/ThreadSet.h"

#include "program/Calls.h"
#include "support/Interner.h"

namespace fencepost {
namespace {

/// A set is a sorted sequence of words, each with a thread in its high half and
/// that member's tag in its low half.
Interner Sets;
constexpr unsigned ThreadShift = 32;

ThreadId threadOf(uint64_t Member) {
  return static_cast<ThreadId>(Member >> ThreadShift);
}

/// The members of a set. A number that was never given out, as in a lock that
/// the program has overwritten, stands for the empty set.
Interner::Words membersOf(Value Set) {
  return Sets[Set < Sets.size() ? Set : 0];
}

std::vector<uint64_t> Draft;

template <typename Edit> ThreadSet edited(Value Set, Edit Change) {
  RuntimeScope Scope;
  Interner::Words Members = membersOf(Set);
  Draft.assign(Members.begin(), Members.end());
  Change(Draft);
  return ThreadSet(Sets.intern(Draft));
}

uint64_t binomial(uint64_t From, uint64_t Taken) {
  if (Taken > From)
    return 0;
  uint64_t Ways = 1;
  for (uint64_t Step = 1; Step <= Taken; ++Step) {
    Ways = Ways * (From - Taken + Step) / Step;
    if (Ways > UINT32_MAX)
      return UINT32_MAX;
  }
  return Ways;
}

uint64_t countMatching(Value Set, uint32_t Tag) {
  return std::ranges::count_if(membersOf(Set),
                               [&](uint64_t Member) { return Member & Tag; });
}

} // namespace

unsigned ThreadSet::size() const { return membersOf(Number).size(); }

bool ThreadSet::contains(ThreadId Thread) const {
  return std::ranges::count(membersOf(Number), Thread, threadOf) != 0;
}

std::pair<ThreadId, uint32_t> ThreadSet::operator[](unsigned Index) const {
  uint64_t Member = membersOf(Number)[Index];
  return {threadOf(Member), static_cast<uint32_t>(Member)};
}

ThreadSet ThreadSet::with(ThreadId Thread, uint32_t Tag) const {
  uint64_t New = uint64_t{raw(Thread)} << ThreadShift | Tag;
  return edited(Number, [&](std::vector<uint64_t> &Members) {
    Members.insert(std::ranges::lower_bound(Members, New), New);
  });
}

ThreadSet ThreadSet::without(ThreadId Thread) const {
  return edited(Number, [&](std::vector<uint64_t> &Members) {
    auto Found = std::ranges::find(Members, Thread, threadOf);
    if (Found != Members.end())
      Members.erase(Found);
  });
}

uint64_t ThreadSet::waysToWake(uint64_t Count, uint32_t Tag) const {
  uint64_t Matching = countMatching(Number, Tag);
  return binomial(Matching, std::min(Count, Matching));
}

// Ways are numbered in lexicographic order: those that wake the first candidate
// come before those that pass it over.
ThreadSet ThreadSet::afterWaking(uint64_t Count, uint32_t Tag,
                                 uint64_t Way) const {
  uint64_t Candidates = countMatching(Number, Tag);
  Count = std::min(Count, Candidates);
  return edited(Number, [&](std::vector<uint64_t> &Members) {
    for (auto At = Members.begin(); Count != 0;) {
      uint64_t WaysWithIt = *At & Tag ? binomial(--Candidates, Count - 1) : 0;
      if (Way < WaysWithIt) {
        At = Members.erase(At);
        --Count;
      } else {
        Way -= WaysWithIt;
        ++At;
      }
    }
  });
}

} // namespace fencepost
