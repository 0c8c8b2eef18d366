// The relays that Clang adds to scopes when it optimises keep nothing alive.
// RUN: %clang -g -O2 -Xclang -disable-llvm-passes -emit-llvm -c %s -o - \
// RUN:   | %opt -load-pass-plugin %plugin -passes=fencepost,verify -S \
// RUN:   | %describe | FileCheck %s

volatile int X, Y;

// CHECK-LABEL: @leavesEarly(
int leavesEarly(int Result) {
  if (X) {
    // CHECK: <load 4 plain volatile, live 0, scopes.c:[[@LINE+1]]:
    int Seen = Y;
    if (Seen)
      return 0;
    Result = 1;
  }
  Y = 2;
  return Result;
}
