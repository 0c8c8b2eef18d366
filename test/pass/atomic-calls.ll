; Calls of the atomic support libraries become the accesses they stand for.
; RUN: %opt -load-pass-plugin %plugin -passes=fencepost,verify -S %s \
; RUN:   | %describe | FileCheck %s

@cell = global i128 0

declare i32 @__atomic_load_4(ptr, i32)
declare i16 @__atomic_add_fetch_2(ptr, i16, i32)
declare { i64, i64 } @__atomic_exchange_16(ptr, i64, i64, i32)
declare void @__atomic_store(i64, ptr, ptr, i32)
declare i1 @__atomic_compare_exchange(i64, ptr, ptr, ptr, i32, i32)
declare i64 @__sync_val_compare_and_swap_8(ptr, i64, i64)
declare void @__sync_lock_release_1(ptr)
declare i32 @__atomic_fetch_or_4(ptr)

; CHECK-LABEL: @sized(
define i16 @sized() {
  ; CHECK: <load 4 acquire, live 0, atomic-calls.ll:0:0 in sized>
  call i32 @__atomic_load_4(ptr @cell, i32 2)
  ; CHECK: <update xchg 16 release,
  call { i64, i64 } @__atomic_exchange_16(ptr @cell, i64 1, i64 2, i32 3)
  ; CHECK: <cmpxchg 8 seq_cst seq_cst, {{.*}} i64 1, i64 2)
  call i64 @__sync_val_compare_and_swap_8(ptr @cell, i64 1, i64 2)
  ; CHECK: <store 1 release, {{.*}} i64 0)
  call void @__sync_lock_release_1(ptr @cell)
  ; CHECK: <update add 2 relaxed,
  ; CHECK: add i16 %{{.*}}, 5
  %new = call i16 @__atomic_add_fetch_2(ptr @cell, i16 5, i32 0)
  ret i16 %new
}

; CHECK-LABEL: @order_at_run_time(
; CHECK: switch i32 %order
; CHECK: <load 4 relaxed,
; CHECK: <load 4 acquire,
; CHECK: <load 4 seq_cst,
define i32 @order_at_run_time(i32 %order) {
  %value = call i32 @__atomic_load_4(ptr @cell, i32 %order)
  ret i32 %value
}

; The expected value is written back only on failure.
; CHECK-LABEL: @generic(
; CHECK: <load 8 plain, {{.*}} ptr %expected)
; CHECK: <load 8 plain, {{.*}} ptr %desired)
; CHECK: <cmpxchg 8 acq_rel relaxed,
; CHECK: br i1
; CHECK: <store 8 plain, {{.*}} ptr %expected,
define i1 @generic(ptr %expected, ptr %desired) {
  %done = call i1 @__atomic_compare_exchange(i64 8, ptr @cell, ptr %expected, ptr %desired, i32 4, i32 0)
  ret i1 %done
}

; CHECK-LABEL: @expanded(
; CHECK-DAG: <cmpxchg 4 acquire relaxed,
; CHECK-DAG: <loop,
define i32 @expanded() {
  %old = atomicrmw uinc_wrap ptr @cell, i32 3 acquire
  ret i32 %old
}

; CHECK-LABEL: @refused(
define void @refused(ptr %value) {
  ; CHECK: <refusal "an atomic access of 24 bytes",
  call void @__atomic_store(i64 24, ptr @cell, ptr %value, i32 5)
  ; CHECK: <refusal "this call of __atomic_fetch_or_4",
  call i32 @__atomic_fetch_or_4(ptr @cell)
  ret void
}
