// Finds data races without clocks.
//
// An access leaves a *mark* on its bytes. The marks that the same views have
// come to happen after form a group, and a view has a bit for each group. An
// access races if it conflicts with a mark whose group its thread lacks. A mark
// goes when a later access stands for it, or when every running thread has it.

#ifndef FENCEPOST_STATES_MARKS_H
#define FENCEPOST_STATES_MARKS_H

#include "states/Views.h"
#include "support/Words.h"

namespace fencepost::states {

struct Mark {
  Address Word;
  ByteMask Read = 0, Written = 0, AtomicRead = 0, AtomicWritten = 0;
  /// Of a new access: the word dies, so any later access fails by itself.
  bool IsGone = false;

  bool operator==(const Mark &) const = default;
};

/// Of two marks on one word.
bool conflicts(const Mark &, const Mark &);

/// Numbers lists of marks. Zero is the empty one.
class MarkTable {
public:
  /// The marks must be sorted by their words.
  uint32_t intern(std::span<const Mark>);
  void get(uint32_t, std::vector<Mark> &) const;

  /// Adds the accesses of one list by a thread. False if one races.
  bool add(Views &, ThreadViews &, uint32_t Accesses);
  /// Gives the groups a form that depends only on who has which marks.
  void regroup(Views &);

  size_t bytes() const { return Lists.bytes(); }
  /// How many marks it has handled.
  uint64_t work() const { return Handled; }

private:
  uint32_t unite(uint32_t, uint32_t);

  Interner Lists;
  uint64_t Handled = 0;
  std::vector<uint64_t> Words;
  std::vector<Mark> First, Second, United;
};

} // namespace fencepost::states

#endif
