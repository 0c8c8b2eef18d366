// The text of --help.

#ifndef FENCEPOST_FENCEPOST_HELP_H
#define FENCEPOST_FENCEPOST_HELP_H

#include <string>

namespace fencepost::driver {

std::string helpText();

} // namespace fencepost::driver

#endif
