// The names of the searches.

#ifndef FENCEPOST_TRACE_ENGINE_H
#define FENCEPOST_TRACE_ENGINE_H

#include "support/Ids.h"

namespace fencepost {

/// Tokens hold these numbers.
enum class Engine : uint8_t { Auto, Graph, States, Probes };

constexpr const char *nameOf(Engine E) {
  return std::array{"auto", "graph", "states", "probes"}[raw(E)];
}

} // namespace fencepost

#endif
