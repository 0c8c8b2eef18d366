// The loop of a worker process, be it forked for --jobs or an MPI rank's.

#include "workers/Worker.h"

#include "support/Interrupt.h"

#include <cstdlib>

namespace fencepost::workers {
namespace {

uint64_t digestOf(const Identity &Of) {
  BitWriter Out;
  Out.number(Of.Runtime);
  Out.number(Of.Binary);
  Out.text(Of.Options);
  return hashOf(Out.bytes());
}

} // namespace

std::string encodeRequest(uint64_t Serial, const Identity &Of,
                          const Assignment &Task) {
  BitWriter Out;
  Out.number(Serial);
  Out.bits(digestOf(Of), 64);
  put(Out, Task);
  return Out.bytes();
}

int serve(Channel &Link, const Identity &Of, graph::Explorer &Searcher) {
  uint64_t Digest = digestOf(Of);
  // An interrupted worker would hand each unit straight back, for ever.
  while (!interrupted()) {
    std::optional<Letter> Request = Link.receive();
    if (!Request)
      return EXIT_SUCCESS;
    BitReader In(Request->Body);
    BitWriter Out;
    Out.number(In.number());
    bool Fits = In.bits(64) == Digest;
    Out.flag(Fits);
    if (Fits) {
      Assignment Task = readAssignment(In);
      if (!In.complete())
        break;
      put(Out,
          Searcher.explore(Task.Search, Task.Known, Task.Unit, Task.Budget));
    }
    Link.send({.Body = Out.bytes()});
  }
  return EXIT_FAILURE;
}

std::optional<Reply> decodeReply(std::string_view Body) {
  BitReader In(Body);
  Reply Answer{.Serial = In.number()};
  if (In.flag())
    Answer.Report = readReport(In);
  if (!In.complete())
    return std::nullopt;
  return Answer;
}

} // namespace fencepost::workers
