// Whole messages between two processes of one machine.

#ifndef FENCEPOST_WORKERS_CHANNEL_H
#define FENCEPOST_WORKERS_CHANNEL_H

#include <cstdint>
#include <optional>
#include <string>

namespace fencepost::workers {

struct Letter {
  /// The rank that it goes to or comes from, if a relay carries it. From a
  /// relay, an empty Body says that this rank's worker has died.
  uint32_t Rank = 0;
  std::string Body;
};

/// Owns one end of a stream socket. A letter arrives whole or not at all.
class Channel {
public:
  explicit Channel(int Socket) : Socket(Socket) {}
  Channel(const Channel &) = delete;
  Channel &operator=(const Channel &) = delete;
  ~Channel();

  /// Takes in what arrives meanwhile, so both ends may send at once. If the
  /// other end has gone the letter is dropped, and closed() becomes true.
  void send(const Letter &);
  /// The next letter, if it has arrived.
  std::optional<Letter> tryReceive();
  /// Waits for the next letter; nothing once the channel is closed.
  std::optional<Letter> receive();

  /// Whether the other end has gone. Its letters can still be received.
  bool closed() const { return Closed; }
  /// Closes the channel for the other end, though a child has inherited ours.
  void hangUp();
  /// To poll for input, after tryReceive() has given nothing.
  int descriptor() const { return Socket; }

private:
  void fillInbox();
  void await(short Events) const;

  int Socket;
  bool Closed = false;
  std::string Inbox;
};

} // namespace fencepost::workers

#endif
