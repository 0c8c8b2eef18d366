// getrandom, std::random_device and their kin. Each thread draws from a
// sequence of its own, which is the same in every execution.

#include "interceptors/Entropy.h"

#include "interceptors/Bytes.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Records.h"

#include <algorithm>
#include <sys/random.h>

namespace fencepost {
namespace {

Value drawEntropy() {
  noteUsage(Usage::Entropy);
  noteAsymmetry(currentThread());
  Value Count = load(&thisThread().EntropyDrawn) + 1;
  store(&thisThread().EntropyDrawn, Count);
  // SplitMix64 (Steele, Lea and Flood, OOPSLA 2014), at a place in its sequence
  // that no other thread reaches.
  Value Mixed =
      ((Value{raw(currentThread())} << 48) + Count) * 0x9e3779b97f4a7c15;
  Mixed = (Mixed ^ Mixed >> 30) * 0xbf58476d1ce4e5b9;
  Mixed = (Mixed ^ Mixed >> 27) * 0x94d049bb133111eb;
  return Mixed ^ Mixed >> 31;
}

} // namespace

ssize_t getRandomBytes(void *Result, size_t Size, unsigned Flags) {
  if (Flags & ~(GRND_NONBLOCK | GRND_RANDOM | GRND_INSECURE))
    return failWith(EINVAL);
  for (size_t Done = 0; Done < Size; Done += sizeof(Value)) {
    Value Drawn = drawEntropy();
    copyPlain(static_cast<char *>(Result) + Done, &Drawn,
              std::min(sizeof Drawn, Size - Done));
  }
  return static_cast<ssize_t>(Size);
}

FENCEPOST_INTERPOSE(ssize_t, getrandom,
                    (void *Result, size_t Size, unsigned Flags),
                    (Result, Size, Flags)) {
  return getRandomBytes(Result, Size, Flags);
}

FENCEPOST_INTERPOSE(int, getentropy, (void *Result, size_t Size),
                    (Result, Size)) {
  constexpr size_t MostBytes = 256;
  if (Size > MostBytes)
    return failWith(EIO);
  getRandomBytes(Result, Size, 0);
  return 0;
}

FENCEPOST_INTERPOSE(uint32_t, arc4random, (), ()) { return drawEntropy(); }

FENCEPOST_INTERPOSE(void, arc4random_buf, (void *Result, size_t Size),
                    (Result, Size)) {
  getRandomBytes(Result, Size, 0);
}

FENCEPOST_INTERPOSE(uint32_t, arc4random_uniform, (uint32_t Bound), (Bound)) {
  return Bound ? drawEntropy() % Bound : 0;
}

// The members of std::random_device: _M_init, whose std::string starts with a
// pointer to its text, _M_fini, _M_getval and _M_getentropy.
FENCEPOST_WRAP(
    void,
    _ZNSt13random_device7_M_initERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE,
    (void *Device, const char *const *Token), (Device, Token)) {
  std::string_view Source = readString(load(Token));
  if (Source != "default" && Source != "/dev/urandom" &&
      Source != "/dev/random")
    refuse("a std::random_device with the source \"%.*s\"",
           static_cast<int>(Source.size()), Source.data());
}

FENCEPOST_WRAP(void, _ZNSt13random_device7_M_finiEv, (void *Device), (Device)) {
}

FENCEPOST_WRAP(uint32_t, _ZNSt13random_device9_M_getvalEv, (void *Device),
               (Device)) {
  return drawEntropy();
}

FENCEPOST_WRAP(double, _ZNKSt13random_device13_M_getentropyEv, (void *Device),
               (Device)) {
  return 32;
}

} // namespace fencepost
