// Collects changes, verifies the text that they make, and hands them over.

#ifndef FENCEPOST_REPAIR_PATCH_H
#define FENCEPOST_REPAIR_PATCH_H

#include "repair/Accesses.h"

namespace fencepost::repair {

class Patch {
public:
  explicit Patch(Subject &Program) : Program(Program) {}

  /// addFence and reorder do nothing if the text would stay as it is.
  void addFence(const Place &, Order);
  void reorder(const Access &, Strength To);

  size_t size() const { return Notes.size(); }

  /// Compiles the patched text and checks it. Throws driver::Error if it does
  /// not build, or has a violation that a thorough search said it had not.
  Standing verify();

  /// After verify(). The diff goes to standard output and what each change is
  /// to standard error.
  void print() const;
  /// After verify(). Throws driver::Error before it changes any file if one
  /// cannot be written, or has changed since it was read.
  void applyInPlace() const;

private:
  Edits editsWith(bool Builtins) const;

  Subject &Program;
  std::vector<std::pair<Place, Order>> Fences;
  Edits Reordered;
  std::vector<SourcePoint> NeedHeader;
  std::vector<std::pair<SourcePoint, std::string>> Notes;
  Edits Verified;
};

} // namespace fencepost::repair

#endif
