// RUN: %instrument %s | %describe | FileCheck %s

int X, Y, Z;

// CHECK-LABEL: @control(
// CHECK: @__fencepost_load
// CHECK-NEXT: [[SLOT:%.*]] = getelementptr i8, ptr {{.*}}, i64 16
// CHECK-NEXT: [[READ:%.*]] = load i32, ptr [[SLOT]]
// CHECK: @__fencepost_branch(i32 [[READ]])
// CHECK-NOT: @__fencepost_branch
// CHECK: ret void
void control(void) {
  int Read = X;
  if (Read > 1)
    if (Read < 9)
      Y = 1;
}

// CHECK-LABEL: @pick(
// CHECK-NOT: @__fencepost_branch
// CHECK: or i32 {{%.*}}, 1
// CHECK: ret void
void pick(void) {
  int Value = 1;
  if (X)
    Value = 2;
  Y = Value;
}

// CHECK-LABEL: @sum(
// CHECK-COUNT-1: @__fencepost_join_labels
// CHECK-NOT: @__fencepost_join_labels
// CHECK: ret void
void sum(void) {
  int First = X, Second = Y;
  Z = (First + Second) * (First - Second);
}
