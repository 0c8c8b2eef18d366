// Runs Graphviz's dot, as a child so that only those who draw pay for it.

#ifndef FENCEPOST_REPORT_GRAPHVIZ_H
#define FENCEPOST_REPORT_GRAPHVIZ_H

#include <optional>
#include <string>
#include <string_view>

namespace fencepost::report {

/// Sets Svg to the `<svg>` element of the graph Source, or returns why not.
[[nodiscard]] std::optional<std::string> layOut(std::string_view Source,
                                                std::string &Svg);

} // namespace fencepost::report

#endif
