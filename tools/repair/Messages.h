// The wording that fix and relax share. All of it goes to standard error.

#ifndef FENCEPOST_REPAIR_MESSAGES_H
#define FENCEPOST_REPAIR_MESSAGES_H

#include "repair/Subject.h"

namespace fencepost::repair {

void say(const std::string &Line);
/// Begins with the file and line, as a compiler's message does.
void sayAt(SourcePoint, const std::string &Line);

/// From the current folder if the file is below it, else absolute.
std::string shortName(const SourceFile &);

/// "a, b and c"
std::string listOf(const std::vector<std::string> &);
/// "1 change", "2 changes"
std::string countOf(size_t, const std::string &Noun);

std::string describe(const std::vector<Model> &);
/// "acq_rel", or "acq_rel/acquire" with a failure order.
std::string describe(Strength);
/// "relaxed store"
std::string describe(SiteKind, Strength);
/// "fails under tso: ..."
std::string describe(const Result &Violation);

/// Says of a program without a violation what was proved and what was not.
void sayStanding(const std::string &Name, const Standing &);

} // namespace fencepost::repair

#endif
