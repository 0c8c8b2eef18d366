; What the pass changes for the sake of the library models.
; RUN: %opt -load-pass-plugin=%plugin -passes=fencepost -S %s | FileCheck %s

declare i64 @strlen(ptr)
declare i64 @_ZNSt6chrono3_V212steady_clock3nowEv()
declare i32 @pthread_mutex_trylock(ptr)

; CHECK-LABEL: define {{.*}} @user(
; CHECK: call i64 @__fencepost_wrap_strlen(
; CHECK: call i64 @__fencepost_wrap__ZNSt6chrono3_V212steady_clock3nowEv(
define i64 @user(ptr %text) {
  %length = call i64 @strlen(ptr %text)
  %now = call i64 @_ZNSt6chrono3_V212steady_clock3nowEv()
  %sum = add i64 %length, %now
  ret i64 %sum
}

; CHECK-LABEL: define {{.*}} @_ZNSt18condition_variable8wait_forEv(
; CHECK: call i64 @__fencepost_start_wait(i32 1)
define i64 @_ZNSt18condition_variable8wait_forEv() {
  %now = call i64 @_ZNSt6chrono3_V212steady_clock3nowEv()
  ret i64 %now
}

; CHECK-LABEL: define {{.*}} @_ZNSt18condition_variable10wait_untilEv(
; CHECK: call i64 @__fencepost_check_wait(i32 1)
define i64 @_ZNSt18condition_variable10wait_untilEv() {
  %now = call i64 @_ZNSt6chrono3_V212steady_clock3nowEv()
  ret i64 %now
}

; CHECK-LABEL: define {{.*}} @_ZSt4lockISt5mutexS0_JEEvRT_RT0_DpRT1_(
; CHECK: call void @__fencepost_mark_std_lock(i32 1)
; CHECK: call i32 @pthread_mutex_trylock(
; CHECK: call void @__fencepost_mark_std_lock(i32 0)
define void @_ZSt4lockISt5mutexS0_JEEvRT_RT0_DpRT1_(ptr %first, ptr %second) {
  call i32 @pthread_mutex_trylock(ptr %second)
  ret void
}

; A user's lock may do anything when it is tried, so its retries all count.
; CHECK-LABEL: define {{.*}} @_ZSt4lockISt5mutex4MineJEEvRT_RT0_DpRT1_(
; CHECK-NOT: call void @__fencepost_mark_std_lock
; CHECK: ret void
define void @_ZSt4lockISt5mutex4MineJEEvRT_RT0_DpRT1_(ptr %first, ptr %second) {
  call i32 @pthread_mutex_trylock(ptr %second)
  ret void
}
