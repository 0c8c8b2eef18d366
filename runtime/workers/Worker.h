// What a worker does, and the letters that it gets and sends.

#ifndef FENCEPOST_WORKERS_WORKER_H
#define FENCEPOST_WORKERS_WORKER_H

#include "workers/Channel.h"
#include "workers/Checkpoint.h"
#include "workers/Messages.h"

namespace fencepost::workers {

/// Answers each request in turn until the channel closes; gives an exit status.
int serve(Channel &, const Identity &, graph::Explorer &);

/// The reply will bear the same Serial.
std::string encodeRequest(uint64_t Serial, const Identity &,
                          const Assignment &);

struct Reply {
  uint64_t Serial = 0;
  /// Nothing if the worker has another Identity than the request.
  std::optional<graph::UnitReport> Report;
};

/// Nothing if Body is not a whole reply.
std::optional<Reply> decodeReply(std::string_view Body);

} // namespace fencepost::workers

#endif
