// Carries letters over MPI, without reading them.

#include "workers/Relay.h"

#include "workers/Channel.h"

#include <algorithm>
#include <list>
#include <mpi.h>
#include <poll.h>

namespace fencepost::workers {
namespace {

/// Rank 0 bids each rank Farewell, and each answers in kind. MPI keeps messages
/// in order, so after that none is under way.
enum Tag : uint8_t { Post, Farewell };

/// An MPI error ends the whole job, by MPI's default.
class Relay {
public:
  explicit Relay(int Socket) : Link(Socket) {
    MPI_Init(nullptr, nullptr);
    MPI_Comm_rank(MPI_COMM_WORLD, &Rank);
    MPI_Comm_size(MPI_COMM_WORLD, &Ranks);
    FarewellsDue = Rank == 0 ? Ranks - 1 : 1;
  }

  void run();

private:
  struct Parcel {
    std::string Body;
    MPI_Request Request = MPI_REQUEST_NULL;
  };

  void send(int To, Tag Kind, std::string Body = {});
  bool forwardFromChannel();
  bool forwardFromRanks();
  void reportClosing();

  Channel Link;
  int Rank = 0;
  int Ranks = 1;
  int FarewellsDue = 0;
  bool ClosingReported = false;
  std::list<Parcel> UnderWay;
};

// Never blocks, as two relays may be sending to each other.
void Relay::send(int To, Tag Kind, std::string Body) {
  Parcel &P = UnderWay.emplace_back(Parcel{.Body = std::move(Body)});
  MPI_Isend(P.Body.data(), static_cast<int>(P.Body.size()), MPI_BYTE, To, Kind,
            MPI_COMM_WORLD, &P.Request);
}

bool Relay::forwardFromChannel() {
  std::optional<Letter> Message = Link.tryReceive();
  if (Message)
    send(static_cast<int>(Message->Rank), Post, std::move(Message->Body));
  else if (Link.closed() && !ClosingReported)
    reportClosing();
  return Message.has_value();
}

void Relay::reportClosing() {
  ClosingReported = true;
  if (Rank != 0) {
    send(0, Post);
    return;
  }
  for (int Other = 1; Other < Ranks; ++Other)
    send(Other, Farewell);
}

bool Relay::forwardFromRanks() {
  int Arrived = 0, Size = 0;
  MPI_Status Status;
  MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &Arrived, &Status);
  if (!Arrived)
    return false;
  MPI_Get_count(&Status, MPI_BYTE, &Size);
  Letter Message{static_cast<uint32_t>(Status.MPI_SOURCE),
                 std::string(Size, '\0')};
  MPI_Recv(Message.Body.data(), Size, MPI_BYTE, Status.MPI_SOURCE,
           Status.MPI_TAG, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
  if (Status.MPI_TAG == Farewell)
    --FarewellsDue;
  else if (!Link.closed())
    Link.send(Message);
  else if (Rank != 0)
    send(0, Post);
  return true;
}

// MPI can only be polled, and its own waiting would keep a core from the
// workers. So the relay naps, for longer the longer nothing has happened.
void Relay::run() {
  constexpr long ShortestNap = 20'000, LongestNap = 2'000'000;
  for (long Nap = ShortestNap; FarewellsDue > 0;) {
    bool Sent = forwardFromChannel();
    bool Received = forwardFromRanks();
    UnderWay.remove_if([](Parcel &P) {
      int Done = 0;
      MPI_Test(&P.Request, &Done, MPI_STATUS_IGNORE);
      return Done != 0;
    });
    if (Sent || Received) {
      Nap = ShortestNap;
      continue;
    }
    pollfd Watched = {Link.closed() ? -1 : Link.descriptor(), POLLIN, 0};
    timespec Time = {0, Nap};
    ppoll(&Watched, 1, &Time, nullptr);
    Nap = std::min(Nap + Nap / 4, LongestNap);
  }
  if (Rank != 0)
    send(0, Farewell);
  for (Parcel &P : UnderWay)
    MPI_Wait(&P.Request, MPI_STATUS_IGNORE);
  MPI_Finalize();
}

} // namespace

void fencepostRelay(int Socket) { Relay(Socket).run(); }

} // namespace fencepost::workers
