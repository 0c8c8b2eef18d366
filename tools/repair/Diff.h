// Writes edits as a unified diff.

#ifndef FENCEPOST_REPAIR_DIFF_H
#define FENCEPOST_REPAIR_DIFF_H

#include "repair/Text.h"

namespace fencepost::repair {

/// What `patch -p0` turns Text, in the file Name, into applyEdits() with. Empty
/// if the edits change nothing.
std::string unifiedDiff(std::string_view Name, std::string_view Text,
                        const Edits &Sorted);

} // namespace fencepost::repair

#endif
