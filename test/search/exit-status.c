// An exit status is no failure, so a proof points it out.
// RUN: %fencepost check --model=sc %s | FileCheck %s
// RUN: %fencepost check --model=sc %s -- -DSTATUS=0 | not grep status

// CHECK: verified
// CHECK: note: {{.*}}can exit with status 7

#ifndef STATUS
#define STATUS 7
#endif

int main(void) { return STATUS; }
