// Writes edits as a unified diff.

#ifndef FENCEPOST_REPAIR_DIFF_H
#define FENCEPOST_REPAIR_DIFF_H

#include "repair/Text.h"

namespace fencepost::repair {

/// The diff with which `patch -p0` turns Text, in the file Name, into the
/// result of applyEdits(). Empty if the edits change nothing.
std::string unifiedDiff(std::string_view Name, std::string_view Text,
                        const Edits &Sorted);

} // namespace fencepost::repair

#endif
