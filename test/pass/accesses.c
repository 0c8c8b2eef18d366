// Each access becomes a site with its kind, size, order and place.
// REQUIRES: x86-64
// RUN: %instrument -mcx16 %s | %describe | FileCheck %s
// RUN: %instrument -mcx16 -O2 %s | %describe | FileCheck %s

#include <emmintrin.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <string.h>

int Plain;
volatile char Flag;
atomic_long Counter;
_Atomic __int128 Wide;
_Atomic float Real;
long double Long;
struct Big {
  long Words[20];
} First, Second;
static const int Squares[] = {0, 1, 4, 9};

// CHECK-LABEL: @scalars(
void scalars(void) {
  // CHECK: <store 4 plain, live 0, accesses.c:[[@LINE+1]]:9 in scalars>, {{.*}}@Plain, i64 1)
  Plain = 1;
  // CHECK: <store 4 plain, {{.*}}@Plain, i64 1)
  Plain = 1;
  // CHECK: <load 4 plain, live 0, accesses.c:[[@LINE+1]]:16 in scalars>
  int Unused = Plain;
  // CHECK: <load 1 plain volatile,
  (void)Flag;
  // CHECK: <load 8 acquire,
  atomic_load_explicit(&Counter, memory_order_consume);
  // CHECK: <store 8 release,
  atomic_store_explicit(&Counter, 2, memory_order_release);
}

// CHECK-LABEL: @updates(
void updates(long Expected) {
  // CHECK: <update xchg 8 seq_cst,
  atomic_exchange(&Counter, 1);
  // CHECK: <update nand 4 acq_rel,
  __atomic_fetch_nand(&Plain, 1, __ATOMIC_ACQ_REL);
  // CHECK: <update max 4 relaxed,
  __atomic_fetch_max(&Plain, 1, __ATOMIC_RELAXED);
  // CHECK: <update fadd 4 seq_cst, {{.*}} i64 1065353216)
  __c11_atomic_fetch_add(&Real, 1.0F, __ATOMIC_SEQ_CST);
  // CHECK: <cmpxchg 8 acq_rel acquire weak,
  atomic_compare_exchange_weak_explicit(
      &Counter, &Expected, 1, memory_order_acq_rel, memory_order_acquire);
  // CHECK: <cmpxchg 4 seq_cst seq_cst,
  __sync_bool_compare_and_swap(&Plain, 0, 1);
  // CHECK: @__fencepost_wide({{.*}}<update add 16 seq_cst,
  atomic_fetch_add(&Wide, 1);
}

// CHECK-LABEL: @fences(
void __fencepost_probe(int);
void fences(void) {
  // CHECK-NOT: <fence
  atomic_signal_fence(memory_order_seq_cst);
  // CHECK: <fence acquire, live 0, accesses.c:[[@LINE+1]]:
  atomic_thread_fence(memory_order_acquire);
  // CHECK: <fence seq_cst assembly,
  _mm_mfence();
  // CHECK: <fence 7 relaxed probe,
  __fencepost_probe(7);
}

// CHECK-LABEL: @ranges(
void ranges(size_t Size) {
  // CHECK: @__fencepost_copy({{.*}}<range 160 plain, {{.*}}@First, {{.*}}@Second, i64 160)
  First = Second;
  // CHECK: @__fencepost_fill({{.*}}@First, i64 7, i64 %
  (memset)(&First, 7, Size);
  // CHECK: @__fencepost_copy({{.*}}@Long, i64 10)
  // CHECK: @__fencepost_copy({{.*}}@Long, {{.*}}, i64 10)
  Long += 1;
}

// CHECK-LABEL: @constants(
// CHECK-NOT: @__fencepost_{{load|store|push}}
// CHECK: ret i32
int constants(int K) {
  volatile int Private = K;
  return Squares[Private & 1];
}

// An index that may be out of bounds is checked.
// CHECK-LABEL: @anyIndex(
// CHECK: [[OUTSIDE:%.*]] = icmp ugt
// CHECK: [[CELL:%.*]] = select i1 [[OUTSIDE]], ptr
// CHECK: @__fencepost_load({{.*}}, ptr [[CELL]])
int anyIndex(int K) { return Squares[K]; }

// The optimiser must not turn this into stores of its own.
// CHECK-LABEL: @library(
// CHECK: @__fencepost_call({{.*}}<call "strcpy", live 1,
// CHECK-NEXT: call {{.*}}strcpy(
void library(char *To) { strcpy(To, "abc"); }

// CHECK-LABEL: @variadic(
// CHECK: @__fencepost_clobber({{.*}}<range 24 plain variadic,
// CHECK-NEXT: @llvm.va_start
void variadic(int Count, ...) {
  va_list Rest;
  va_start(Rest, Count);
  va_end(Rest);
}

_Thread_local int Mine;
// CHECK-LABEL: @threadLocal(
// CHECK: [[COPY:%[0-9]+]] = {{.*}}@__fencepost_thread_local(
// CHECK: @__fencepost_store({{.*}}>, ptr [[COPY]], i64 1)
void threadLocal(void) { Mine = 1; }
