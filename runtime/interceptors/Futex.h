// The futex system call.

#ifndef FENCEPOST_INTERCEPTORS_FUTEX_H
#define FENCEPOST_INTERCEPTORS_FUTEX_H

#include <cstdint>
#include <ctime>

namespace fencepost {

/// Answers as syscall(SYS_futex, ...) does, with errno.
int futex(uint32_t *Word, int Command, uint32_t Argument,
          const timespec *Timeout, uint32_t Bitset);

} // namespace fencepost

#endif
