// Instrumented code computes what native code does.
// RUN: %clangxx -std=c++20 -w %s -o %t
// RUN: %fencepost check %s -- -std=c++20 -w -O0 -DEXPECTED=$(%t)
// RUN: %fencepost check %s -- -std=c++20 -w -O2 -DEXPECTED=$(%t)

#include "Inputs/Checksum.h"

#include <coroutine>
#include <cstdarg>

namespace {

using Lanes = int __attribute__((vector_size(16)));
struct Odd {
  char Bytes[3];
  unsigned Bits : 19;
};
struct Big {
  long Words[12];
};

Lanes Vector = {1, 2, 3, 4};
long double Long = 1.5;
__int128 Wide = 3;
Odd Packed = {{1, 2, 3}, 77};
thread_local int Mine[2] = {4, 5};

void shapes() {
  Vector *= Vector;
  Long *= 1e10;
  Wide <<= 100;
  Odd Copy = Packed;
  Copy.Bits += Copy.Bytes[2];
  Packed = Copy;
  Mine[1] += Mine[0];
  note(Vector[3] + static_cast<long>(Long) + (Wide >> 90));
  note(Packed.Bits + Mine[1]);
}

long sum(Big First, int Count, ...) {
  va_list Rest;
  va_list Again;
  va_start(Rest, Count);
  va_copy(Again, Rest);
  for (int K = 0; K < Count; ++K)
    First.Words[K % 12] += va_arg(Rest, long);
  First.Words[0] += va_arg(Again, long) + va_arg(Rest, Big).Words[11];
  va_end(Again);
  va_end(Rest);
  return First.Words[0] + First.Words[7];
}

void tangle(int Count) {
  int Steps = 0;
  switch (Count % 3) {
    do {
    case 0:
      note(++Steps);
      if (Steps % 4 == 0)
        goto inner;
    case 1:
      Steps += 2;
    case 2:
      while (Steps % 5 != 0) {
        note(Steps);
      inner:
        ++Steps;
      }
    } while (--Count > 0);
  }
  note(Steps);
}

int scopes(int Limit) {
  int Total = 0;
  for (int K = 0;; ++K) {
    int Square = K * K;
    if (Square % 3 == 1)
      continue;
    if (Square > Limit)
      break;
    int Cells[K + 1];
    Cells[K] = Square;
    if (Square == 36)
      return -Total;
    Total += Cells[K];
  }
  return Total;
}

struct Noisy {
  int Number;
  ~Noisy() { note(Number); }
};

void descend(int Depth) {
  Noisy Here{Depth};
  if (Depth == 0)
    throw 42;
  descend(Depth - 1);
}

void retry() {
  for (int Depth = 0; Depth < 3; ++Depth) {
    int Cells[Depth + 1];
    Cells[Depth] = Depth;
    try {
      descend(Depth);
    } catch (int Thrown) {
      note(Thrown + Cells[Depth]);
    }
  }
}

// NOLINTBEGIN(readability-identifier-naming): the language fixes these names.
struct Squares {
  struct promise_type {
    int Value;
    Squares get_return_object() {
      return {std::coroutine_handle<promise_type>::from_promise(*this)};
    }
    std::suspend_always initial_suspend() { return {}; }
    std::suspend_always final_suspend() noexcept { return {}; }
    std::suspend_always yield_value(int Next) {
      Value = Next;
      return {};
    }
    void return_void() {}
    void unhandled_exception() {}
  };
  std::coroutine_handle<promise_type> Handle;
};
// NOLINTEND(readability-identifier-naming)

Squares squares(int Count) {
  for (int K = 0; K < Count; ++K)
    co_yield K *K;
}

} // namespace

int main() {
  shapes();
  Big Words = {{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}};
  note(sum(Words, 8, 1L, 2L, 3L, 4L, 5L, 6L, 7L, 8L, Words));
  note(Words.Words[0]);
  for (int Count = 3; Count < 6; ++Count)
    tangle(Count);
  note(scopes(30));
  note(scopes(100));
  retry();
  auto Handle = squares(4).Handle;
  for (Handle(); !Handle.done(); Handle())
    note(Handle.promise().Value);
  Handle.destroy();
  return conclude();
}
