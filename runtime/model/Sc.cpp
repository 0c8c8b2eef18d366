// Sequential consistency (Lamport, IEEE Transactions on Computers, 1979): an
// execution is an interleaving of the threads, so fences change nothing.

#include "model/Definitions.h"
#include "model/StoreBuffers.h"

namespace fencepost::model {

constinit const ModelDefinition Sc{
    .Name = "sc",
    .IsMachine = true,
    .HasStoreBuffers = false,
    .Heeds = [](Order) { return false; },
    .GuaranteesOf =
        [](Action) { return Guarantees{.Releases = true, .Acquires = true}; },
    .Allows =
        [](const EventList &Events) {
          return allowedByStoreBuffers(Sc, Events);
        }};

} // namespace fencepost::model
