// Learns which sites of a probed program run inside a marked critical section.
//
// That code is the test's. A change there could hide a fault of the lock from
// this test, and leave it for every other caller.

#ifndef FENCEPOST_REPAIR_SECTIONS_H
#define FENCEPOST_REPAIR_SECTIONS_H

#include "repair/Subject.h"

namespace fencepost::repair {

class Sections {
public:
  /// Probed was built with Places, and has Sites. All must outlive this.
  Sections(Subject &Program, const Binary &Probed,
           const std::vector<Place> &Places,
           const std::vector<LocatedSite> &Sites);

  /// The sites that are known to run inside, in some execution. It only grows.
  const std::set<unsigned> &inside() const { return Inside; }

  /// Takes in one execution of the probed program.
  void learn(const Trace &);

  /// Settles, for each site of Changed, whether it runs inside in any execution
  /// that has these orders. This builds and explores the program once more. An
  /// access of Changed must be part of an execution that was learnt.
  void survey(const Overrides &Orders, const std::vector<unsigned> &Changed);

private:
  std::optional<unsigned> probeFor(unsigned Site) const;
  Overrides translate(const Overrides &,
                      const std::vector<LocatedSite> &Others) const;

  Subject &Program;
  const std::vector<Place> &Places;
  std::map<unsigned, const LocatedSite *> SiteAt;
  bool HasMarkers;
  std::set<unsigned> Inside;
  /// Maps an access's site to a probe of its function that runs before it, with
  /// no entry or leave of a section in between. Only probes can be watched, so
  /// that probe stands for the access.
  std::map<unsigned, unsigned> ProbeBefore;
};

} // namespace fencepost::repair

#endif
