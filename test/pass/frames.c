// A site lists exactly the values that the rest of its function depends on.
// RUN: %instrument %s | %describe | FileCheck %s

volatile int X, Y;
void foreign(int, int);

// CHECK-LABEL: @leaf(
// CHECK-NOT: store {{.*}} @__fencepost_frame
// CHECK: ret i32
int leaf(int A) { return A + 1; }

// CHECK-LABEL: define {{.*}} @straight({{.*}} prefix [2 x i64] [i64 0, i64 8391173059249401414]
int straight(int A, int B) {
  // CHECK: <load 4 plain volatile, live 2,
  int Sum = X + A;
  // CHECK: <store 4 plain volatile, live 2,
  Y = 0;
  // CHECK: <store 4 plain volatile, live 1,
  Y = B;
  // CHECK: <store 4 plain volatile, live 0,
  Y = Sum;
  return 0;
}

// CHECK-LABEL: @branches(
int branches(int A) {
  // CHECK: <load 4 plain volatile, live 1,
  if (X) {
    // CHECK: <store 4 plain volatile, live 0,
    Y = 1;
    return 0;
  }
  // CHECK: <store 4 plain volatile, live 1,
  Y = 2;
  return A;
}

// Constant offsets from one pointer share its slot; a wide value takes two.
// CHECK-LABEL: @derived(
// CHECK: <store 4 plain volatile, live 3,
void derived(int *P, long A) {
  int *Q = P + 1, *R = P + 2;
  __int128 Square = (__int128)A * A;
  X = 0;
  *Q = *R = Square >> 70;
}

// The value from the last round is dead, although the loop's hook compares it.
// CHECK-LABEL: @carried(
// CHECK: <load 4 plain volatile, live 0,
// CHECK: <loop "Seen", live 1,
void carried(int Seen) {
  while (Seen != 1)
    Seen = X;
}

// CHECK-LABEL: @arguments(
// CHECK: store <call "foreign", live 2,
// CHECK-NEXT: store ptr %{{.*}}, ptr @__fencepost_frame
// CHECK: @__fencepost_call({{.*}}, ptr @foreign)
void arguments(int A, int B) { foreign(A, B); }

// A callee of this module holds its own arguments, and needs no hook.
// CHECK-LABEL: @recursive(
// CHECK: store <call "recursive", live 0,
// CHECK-NOT: __fencepost_call
// CHECK: ret void
void recursive(int A) {
  if (X)
    recursive(A + 1);
}

// CHECK-LABEL: @indirect(
// CHECK: @__fencepost_call({{.*}}<call, live 2,
void indirect(void (*Callee)(int), int A) { Callee(A); }

// The frame is unlinked before a call that must not return to it.
// CHECK-LABEL: @tail(
// CHECK: store <call "tail"
// CHECK: load ptr
// CHECK-NEXT: store ptr %{{.*}}, ptr @__fencepost_frame
// CHECK-NEXT: call void @__fencepost_return()
// CHECK-NOT: call
// CHECK: musttail call
int tail(int A) {
  if (X)
    return A;
  __attribute__((musttail)) return tail(A + 1);
}
