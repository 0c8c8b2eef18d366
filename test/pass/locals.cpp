// Locals whose address is taken move to the runtime's stack.
// RUN: %instrument %s | %describe | FileCheck %s

extern "C" {
void use(void *);

// CHECK-LABEL: @fixed(
// CHECK: [[HEIGHT:%[0-9]+]] = call ptr @__fencepost_height()
// CHECK: @__fencepost_push({{.*}}, i64 40, i64 32)
// CHECK: @__fencepost_pop({{.*}}, ptr [[HEIGHT]])
void fixed() {
  char Small;
  alignas(32) long Aligned;
  use(&Small);
  use(&Aligned);
}

// It is not inlined, or its local would outlive it.
// CHECK-LABEL: @caller(
// CHECK: call void @fixed()
void caller() { fixed(); }

// CHECK-LABEL: @variable(
// CHECK: [[SIZE:%[0-9]+]] = mul i64 %0, 4
// CHECK: @__fencepost_push({{.*}}, ptr null, i64 [[SIZE]], i64 16)
// CHECK: @__fencepost_pop
// CHECK: @__fencepost_pop
void variable(long Count) {
  int Cells[Count];
  use(Cells);
}

// It has no locals, but the callees that were unwound may have left some.
// CHECK-LABEL: @catches(
// CHECK: [[HEIGHT:%[0-9]+]] = call ptr @__fencepost_height()
// CHECK: landingpad
// CHECK: @__fencepost_pop({{.*}}, ptr [[HEIGHT]])
// CHECK: <call "__cxa_begin_catch",
void catches() {
  try {
    use(nullptr);
  } catch (...) {
  }
}

struct Guard {
  ~Guard() { use(this); }
};

// CHECK-LABEL: @unwinds(
// CHECK: [[HEIGHT:%[0-9]+]] = call ptr @__fencepost_height()
// CHECK: landingpad
// CHECK: invoke void @use(
// CHECK: @__fencepost_pop({{.*}}, ptr [[HEIGHT]])
// CHECK-NEXT: load ptr
// CHECK-NEXT: store ptr %{{.*}}, ptr @__fencepost_frame
// CHECK-NEXT: call void @__fencepost_return()
// CHECK-NEXT: resume
void unwinds() {
  Guard Scope;
  use(nullptr);
}

struct Big {
  long Words[20];
} Shared;
void take(Big);

// CHECK-LABEL: @passes(
// CHECK: @__fencepost_copy({{.*}}, ptr [[COPY:%[0-9]+]], ptr %{{.*}}, i64 160)
// CHECK: call void @take(ptr byval({{.*}}) align 8 [[COPY]])
void passes() { take(Shared); }

// CHECK-LABEL: @receives(
// CHECK: @__fencepost_push({{.*}}, i64 176, i64 8)
// CHECK: @__fencepost_copy({{.*}}, ptr %0, i64 160)
void receives(Big Value) { use(&Value); }
}

// CHECK: locals: Small+0: int1
// CHECK: locals: Aligned+32: int8
// CHECK: locals: Value+0: {Words+0: [int8 in 160]}
