// Guesses which functions are the lock and which are its test.
//
// A guess only sets the price of a change. No verdict rests on it.

#ifndef FENCEPOST_REPAIR_ROLES_H
#define FENCEPOST_REPAIR_ROLES_H

#include "repair/Subject.h"

namespace fencepost::repair {

/// A function drives the test if it both enters and leaves a critical section,
/// itself or through others, or if nothing calls it by name, as with a thread's
/// function. It synchronises if it has an atomic or volatile access or a fence
/// outside the critical sections.
enum class Role : uint8_t {
  Lock,      ///< It does not drive, and it or one of its callees synchronises.
  Both,      ///< It drives, and synchronises itself.
  Bystander, ///< It does not drive, and nothing in it synchronises.
  Test       ///< It drives, and does not synchronise itself.
};

class Roles {
public:
  /// Inside holds the sites that run inside a critical section.
  Roles(const Sources &, const std::vector<LocatedSite> &,
        const std::set<unsigned> &Inside);

  /// The role of the innermost function around a point, or Lock if there is
  /// none.
  Role at(SourcePoint) const;
  Role of(const Function &) const;

private:
  const Function *functionAt(SourcePoint) const;
  /// Names, together with the name of each function from which a chain of calls
  /// leads to one of them.
  std::set<std::string> withCallers(std::set<std::string> Names) const;

  std::map<SourcePoint, Function> Functions; ///< By where they begin.
  std::map<std::string, std::set<std::string>> Callers;
  std::set<SourcePoint> Synchronising; ///< Keys of Functions.
  std::set<std::string> LeadToSynchronising;
  std::set<std::string> Entering;
  std::set<std::string> Leaving;
};

} // namespace fencepost::repair

#endif
