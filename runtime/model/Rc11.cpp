// The repaired C11 model (Lahav, Vafeiadis, Kang, Hur and Dreyer, PLDI 2017),
// with the release sequences of C++20. A step orders just what its memory order
// says.

#include "model/Definitions.h"

namespace fencepost::model {
namespace {

constexpr std::array Rc11Includes{Model::PSO};

Guarantees guaranteesUnderRc11(Action A) {
  return {.Releases = releases(A.Ordering), .Acquires = acquires(A.Ordering)};
}

} // namespace

constinit const ModelDefinition Rc11{
    .Name = "rc11",
    .Includes = Rc11Includes,
    .IsMachine = false,
    .HasStoreBuffers = false,
    .Heeds = [](Order O) { return O > Order::Relaxed; },
    .GuaranteesOf = guaranteesUnderRc11};

} // namespace fencepost::model
