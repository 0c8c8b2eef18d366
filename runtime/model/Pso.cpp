// Partial store order (The SPARC Architecture Manual, version 8). As tso, but
// stores to different cells may leave the buffer in any order, unless the later
// one is a release or a release fence stands between them.

#include "model/Definitions.h"
#include "model/StoreBuffers.h"

namespace fencepost::model {
namespace {

constexpr std::array PsoIncludes{Model::TSO};

Guarantees guaranteesUnderPso(Action A) {
  return {.Buffered = A.Kind == Action::Store && !A.Drains,
          .Releases = A.Drains || releases(A.Ordering),
          .Acquires = true};
}

} // namespace

constinit const ModelDefinition Pso{.Name = "pso",
                                    .Includes = PsoIncludes,
                                    .IsMachine = true,
                                    .HasStoreBuffers = true,
                                    .Heeds = releases,
                                    .GuaranteesOf = guaranteesUnderPso,
                                    .Allows = [](const EventList &Events) {
                                      return allowedByStoreBuffers(Pso, Events);
                                    }};

} // namespace fencepost::model
