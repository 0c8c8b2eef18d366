// What is not modelled still compiles, and is refused where it stands.
// REQUIRES: x86-64
// RUN: %instrument -mavx -mrdrnd %s | %describe | FileCheck %s

#include <immintrin.h>

// CHECK-LABEL: @intrinsics(
void intrinsics(float *Cells, __m128i Mask, __m128 Value, unsigned *Random) {
  // CHECK: <refusal "the intrinsic llvm.x86.rdpmc", {{.*}}refusals.c:[[@LINE+1]]:
  __builtin_ia32_rdpmc(0);
  // CHECK: <refusal "the intrinsic llvm.x86.rdrand.32",
  _rdrand32_step(Random);
  // CHECK: <refusal "the intrinsic llvm.x86.avx.maskstore.ps",
  _mm_maskstore_ps(Cells, Mask, Value);
  // CHECK: <refusal "a non-temporal store",
  _mm_stream_ps(Cells, Value);
}

// CHECK-LABEL: @segment(
// CHECK: <refusal "an access through a segment register",
int segment(int __seg_gs *Cell) { return *Cell; }

// CHECK-LABEL: @bare(
// CHECK: <refusal "the naked function bare",
__attribute__((naked)) void bare(void) { __asm__("ret"); }

// CHECK-LABEL: @impossible(
// CHECK: @llvm.trap()
void impossible(void) { __builtin_unreachable(); }
