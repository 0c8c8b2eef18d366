// Total store order, as on x86 (Owens, Sarkar and Sewell, TPHOLs 2009). Each
// thread's stores wait in a buffer and leave it in order, so only a load can
// pass a store.

#include "model/Definitions.h"
#include "model/StoreBuffers.h"

namespace fencepost::model {
namespace {

constexpr std::array TsoIncludes{Model::SC};

Guarantees guaranteesUnderTso(Action A) {
  return {.Buffered = A.Kind == Action::Store && !A.Drains,
          .Releases = true,
          .Acquires = true};
}

} // namespace

constinit const ModelDefinition Tso{.Name = "tso",
                                    .Includes = TsoIncludes,
                                    .IsMachine = true,
                                    .HasStoreBuffers = true,
                                    .Heeds = drainsAsStoreOrFence,
                                    .GuaranteesOf = guaranteesUnderTso,
                                    .Allows = [](const EventList &Events) {
                                      return allowedByStoreBuffers(Tso, Events);
                                    }};

} // namespace fencepost::model
