// Every cycle reports its rounds, and whether it carries anything new.
// RUN: %instrument %s | %describe | FileCheck %s

volatile int X, Y;

// CHECK-LABEL: @waits(
// CHECK: @__fencepost_loop_enter(ptr [[STATE:%[0-9]+]])
// CHECK: @__fencepost_loop_repeat({{.*}}<loop, live 0, loops.c:[[@LINE+2]]:3 in waits>, ptr [[STATE]], i64 1)
void waits(void) {
  while (!X) {
  }
}

// CHECK-LABEL: @counts(
// CHECK: [[NOW:%[0-9]+]] = phi i32 [ 0, %{{.*}} ], [ [[NEXT:%[0-9]+]],
// CHECK: icmp eq i32 [[NOW]], [[NEXT]]
// CHECK: <loop "Tries", live 1,
int counts(void) {
  int Tries = 0;
  while (!X)
    Tries++;
  return Tries;
}

// Bits are compared, so that a NaN equals itself and the two zeros differ.
// CHECK-LABEL: @real(
// CHECK-NOT: fcmp
// CHECK: icmp eq i64
// CHECK: <loop "Value",
double real(double Value) {
  while (!X)
    Value = -Value;
  return Value;
}

// CHECK-LABEL: @jumps(
// CHECK: @__fencepost_loop_repeat({{.*}}, i64 1)
void jumps(void) {
again:
  if (X)
    goto again;
}

// CHECK-LABEL: @twoEntries(
// CHECK-DAG: @__fencepost_loop_enter
// CHECK-DAG: @__fencepost_loop_repeat
void twoEntries(void) {
  if (X)
    goto second;
first:
  Y = 1;
second:
  if (X)
    goto first;
}

// CHECK-LABEL: @computed(
// CHECK-NOT: indirectbr
// CHECK: @__fencepost_loop_repeat
void computed(void) {
  static void *const Targets[] = {&&again, &&done};
again:
  goto *Targets[X];
done:;
}
