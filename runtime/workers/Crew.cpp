// Sends assignments to workers, and watches for their replies and their deaths.

#include "workers/Crew.h"

#include "workers/Worker.h"

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <poll.h>

namespace fencepost::workers {

Crew::Crew(unsigned Jobs, Run &Shared, graph::Explorer &Searcher)
    : Shared(Shared), Searcher(Searcher), Members(Shared.Ranks - 1 + Jobs) {
  for (unsigned Rank = 1; Rank < Shared.Ranks; ++Rank)
    Members[Rank - 1].Rank = Rank;
}

void Crew::retire(Member &Worker, const std::string &Why) {
  if (Worker.Retired)
    return;
  Worker.Retired = true;
  if (std::all_of(Members.begin(), Members.end(),
                  [](const Member &M) { return M.Retired; }))
    abandonRun(ExitStatus::Internal, Why);
  warn(Why + "; the others take over its work");
}

void Crew::startLocal(Member &Worker) {
  Worker.Process = Child::start(
      [&](Channel &Link) { return serve(Link, Shared.Of, Searcher); });
  if (!Worker.Process)
    retire(Worker,
           std::string("cannot start a worker: ") + std::strerror(errno));
}

void Crew::assign(unsigned Index, const Assignment &Task) {
  Member &Worker = Members[Index];
  Worker.Unit = Task.Unit;
  Worker.Serial = ++Shared.Requests;
  if (!Worker.Rank && !Worker.Process)
    startLocal(Worker);
  if (Child *Via = Worker.Rank ? Shared.Relay.get() : Worker.Process.get())
    Via->Link.send(
        {Worker.Rank, encodeRequest(Worker.Serial, Shared.Of, Task)});
}

Crew::Delivery Crew::conclude(Member &Worker, Delivery Result) {
  Result.Unit = std::move(Worker.Unit).value_or(graph::WorkUnit{});
  Worker.Unit.reset();
  return Result;
}

std::optional<Crew::Delivery> Crew::open(Member &Worker,
                                         const Letter &Message) {
  std::string Name = "rank " + std::to_string(Worker.Rank);
  if (Message.Body.empty()) {
    retire(Worker, "the worker of " + Name + " has died");
    return std::nullopt;
  }
  std::optional<Reply> Answer = decodeReply(Message.Body);
  if (!Answer)
    abandonRun(ExitStatus::Internal, "a garbled reply came from " + Name);
  if (!Answer->Report)
    abandonRun(ExitStatus::Usage,
               Name + " has another binary, other arguments or other options "
                      "than rank 0");
  // A rank outlives its crew, and may be answering an earlier one.
  if (!Worker.Unit || Answer->Serial != Worker.Serial)
    return std::nullopt;
  return conclude(Worker, {.Report = std::move(Answer->Report)});
}

std::optional<Crew::Delivery> Crew::collect() {
  if (Shared.Relay) {
    while (std::optional<Letter> Message = Shared.Relay->Link.tryReceive())
      if (auto Result = open(Members.at(Message->Rank - 1), *Message))
        return Result;
  }
  for (Member &Worker : Members) {
    if (Worker.Rank && Shared.Relay->Link.closed())
      retire(Worker, "rank " + std::to_string(Worker.Rank) + " is cut off");
    if (!Worker.Unit)
      continue;
    if (Worker.Retired)
      return conclude(Worker);
    if (!Worker.Process)
      continue;
    if (std::optional<Letter> Message = Worker.Process->Link.tryReceive())
      return open(Worker, *Message);
    if (Worker.Process->Link.closed()) {
      std::string Death = Worker.Process->join();
      Worker.Process.reset();
      return conclude(Worker, {.Death = Death});
    }
  }
  return std::nullopt;
}

std::optional<Crew::Delivery> Crew::await() {
  if (std::optional<Delivery> Result = collect())
    return Result;
  std::vector<pollfd> Watched;
  if (Shared.Relay && !Shared.Relay->Link.closed())
    Watched.push_back({Shared.Relay->Link.descriptor(), POLLIN, 0});
  for (const Member &Worker : Members)
    if (Worker.Unit && Worker.Process)
      Watched.push_back({Worker.Process->Link.descriptor(), POLLIN, 0});
  constexpr int Milliseconds = 100;
  poll(Watched.data(), Watched.size(), Milliseconds);
  return collect();
}

} // namespace fencepost::workers
