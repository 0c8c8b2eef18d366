// The pass says which values decide nothing, and where they go.
// RUN: %instrument %s | %describe --counters | FileCheck %s
// RUN: env FENCEPOST_SHORTCUTS=off %instrument %s | %describe --counters | FileCheck %s --check-prefix=OFF
// OFF-NOT: {{idle,|counts,|loop_count|\[i64 2, }}

volatile int Flag;
long Total;
int usleep(unsigned), printf(const char *, ...);
void hook(int);

// CHECK-LABEL: @updates(
// CHECK: <load 8 plain idle,
// CHECK: <store 8 plain counts,
void updates(void) { ++Total; }

// CHECK-LABEL: @prints(
// CHECK: <load 8 plain printed,
void prints(void) { printf("%ld", Total); }

// CHECK-LABEL: @returns(
// CHECK: <load 8 plain,
// CHECK: <store 8 plain,
long returns(void) { return ++Total; }

// CHECK-LABEL: @sleeps({{.*}} prefix [2 x i64] [i64 2,
void sleeps(int Stored, int Round) {
  Flag = Stored;
  if (Round > 3)
    usleep(Round);
}

// CHECK-LABEL: @passes(
// CHECK: @__fencepost_use_count({{.*}}, i64 0, ptr @hook, i64 0)
// CHECK: @__fencepost_loop_count(
void passes(void) {
  for (int Round = 0; !Flag; ++Round)
    hook(Round);
}

// CHECK-LABEL: @spins(
// CHECK: @__fencepost_spin_enter(
// CHECK-DAG: @__fencepost_loop_count(
// CHECK-DAG: @__fencepost_spin_leave(
void spins(void) {
  for (int Try = 0; Try < 1000 && !Flag; ++Try) {
  }
}

// CHECK-LABEL: @returnsTries(
// CHECK: @__fencepost_loop_repeat(
int returnsTries(void) {
  int Try = 0;
  while (Try < 1000 && !Flag)
    ++Try;
  return Try;
}
