// The one entry of the optional module that speaks MPI.

#ifndef FENCEPOST_WORKERS_RELAY_H
#define FENCEPOST_WORKERS_RELAY_H

namespace fencepost::workers {

inline constexpr const char *RelayModule = "libfencepost_mpi.so";
inline constexpr const char *RelayEntry = "fencepostRelay";

/// Joins the MPI job, and carries letters between the Channel at Socket and the
/// other ranks' relays. Every relay returns once rank 0's channel has closed.
extern "C" __attribute__((visibility("default"))) void
fencepostRelay(int Socket);

} // namespace fencepost::workers

#endif
