// Frames letters on a stream socket.

#include "workers/Channel.h"

#include <array>
#include <cerrno>
#include <cstring>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

namespace fencepost::workers {
namespace {

struct Envelope {
  uint64_t Rank;
  uint64_t Size;
};

} // namespace

Channel::~Channel() { close(Socket); }

void Channel::hangUp() {
  shutdown(Socket, SHUT_RDWR);
  Closed = true;
}

void Channel::await(short Events) const {
  pollfd Watched = {Socket, Events, 0};
  poll(&Watched, 1, -1);
}

void Channel::fillInbox() {
  std::array<char, 16384> Block;
  while (!Closed) {
    ssize_t Size = recv(Socket, Block.data(), Block.size(), MSG_DONTWAIT);
    if (Size > 0)
      Inbox.append(Block.data(), Size);
    else if (Size < 0 && errno == EAGAIN)
      return;
    else if (Size == 0 || errno != EINTR)
      Closed = true;
  }
}

void Channel::send(const Letter &Message) {
  Envelope Head = {Message.Rank, Message.Body.size()};
  std::string Bytes(reinterpret_cast<const char *>(&Head), sizeof Head);
  Bytes += Message.Body;
  for (size_t Sent = 0; Sent < Bytes.size() && !Closed;) {
    ssize_t Size = ::send(Socket, &Bytes[Sent], Bytes.size() - Sent,
                          MSG_DONTWAIT | MSG_NOSIGNAL);
    if (Size >= 0) {
      Sent += Size;
    } else if (errno == EAGAIN || errno == EINTR) {
      await(POLLIN | POLLOUT);
      fillInbox();
    } else {
      fillInbox();
      hangUp();
    }
  }
}

std::optional<Letter> Channel::tryReceive() {
  fillInbox();
  Envelope Head;
  if (Inbox.size() < sizeof Head)
    return std::nullopt;
  std::memcpy(&Head, Inbox.data(), sizeof Head);
  if (Inbox.size() - sizeof Head < Head.Size)
    return std::nullopt;
  Letter Message{static_cast<uint32_t>(Head.Rank),
                 Inbox.substr(sizeof Head, Head.Size)};
  Inbox.erase(0, sizeof Head + Head.Size);
  return Message;
}

std::optional<Letter> Channel::receive() {
  for (;;) {
    std::optional<Letter> Message = tryReceive();
    if (Message || Closed)
      return Message;
    await(POLLIN);
  }
}

} // namespace fencepost::workers
