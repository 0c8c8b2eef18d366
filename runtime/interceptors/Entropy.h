// The system's random numbers.

#ifndef FENCEPOST_INTERCEPTORS_ENTROPY_H
#define FENCEPOST_INTERCEPTORS_ENTROPY_H

#include <sys/types.h>

namespace fencepost {

/// As getrandom, with errno.
ssize_t getRandomBytes(void *Result, size_t Size, unsigned Flags);

} // namespace fencepost

#endif
