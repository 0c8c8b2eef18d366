// The standard library's layers fold away, alike at every level, and leave
// names as the user would write them.
// RUN: %instrument %s | %describe | FileCheck %s
// RUN: %clang -g -O2 -Xclang -disable-llvm-passes -emit-llvm -c %s -o - \
// RUN:   | %opt -load-pass-plugin %plugin -passes=fencepost,verify -S \
// RUN:   | %describe | FileCheck %s

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <thread>

struct Empty {};
struct Link {
  std::atomic<Link *> Next;
};
enum class Colour : unsigned short { Red };
struct Node : Empty, Link {
  std::atomic<bool> Waiting;
  Colour Shade;
  double Grid[2][3];
};

std::array<Node, 2> Nodes;
std::atomic<bool> Held;

extern "C" {
// CHECK-LABEL: @acquire(
// CHECK-NOT: __fencepost_push
// CHECK: <cmpxchg 1 acquire acquire weak, live 0, atomic_base.h:{{.*}} (system) from standard-library.cpp:[[@LINE+8]]:13 in acquire>
// CHECK-NOT: {{<cmpxchg|sleep"}}
// CHECK: <loop, live 0, {{.*}}, i64 1)
// CHECK-NOT: {{<cmpxchg|sleep"}}
void acquire() {
  bool Expected = false;
  int Delay = 1;
  while (
      !Held.compare_exchange_weak(Expected, true, std::memory_order_acquire)) {
    Expected = false;
    std::this_thread::sleep_for(std::chrono::microseconds(Delay));
    Delay = std::min(Delay * 2, 1000);
  }
}

// CHECK-LABEL: @members(
void members(Node *Mine, Link *Other) {
  // CHECK: <store 1 seq_cst ".Waiting",
  Mine->Waiting = true;
  // CHECK: <load 8 relaxed ".Next",
  Other->Next.load(std::memory_order_relaxed);
}
}

// CHECK: variables: Nodes: [{+0: {Next+0: ptr8}, Waiting+8: uint1, Shade+10: uint2, Grid+16: {{\[\[}}float8 in 24] in 48]} in 128]
// CHECK: variables: Held: uint1
