// Maps the threads' addresses of errno to the C library's one.

#include "program/Errno.h"

#include <cerrno>

namespace fencepost {
namespace {

Address aliasOf(const Thread &T) {
  return arena::Errnos.Start + raw(T.Home) * arena::PageBytes;
}

} // namespace

int *errnoLocation() {
  noteAsymmetry(Running.Self->Id);
  return pointerTo<int>(aliasOf(*Running.Self));
}

uint64_t fingerprintOfErrno() { return fingerprint(Address::Null, errno); }

void setErrno(int Error) {
  errno = Error;
  Running.Self->Waits.ErrnoIsNew = true;
}

Address resolveErrno(Address A, bool Write) {
  if (!arena::Errnos.contains(A))
    return A;
  Thread &Self = *Running.Self;
  size_t Offset = A - aliasOf(Self);
  if (Offset >= sizeof errno)
    refuse("an access to another thread's errno");
  if (Write)
    Self.Waits.ErrnoIsNew = true;
  else if (!Self.Waits.ErrnoIsNew && !errnoOutlivesRounds())
    requireFact({Fact::KeepsErrno, 0, 0});
  return addressOf(&errno) + Offset;
}

} // namespace fencepost
