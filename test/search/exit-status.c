// An exit status is a failure only under --exit-status.
// RUN: %fencepost-cc %s -o %t
// RUN: %fencepost run --model=sc --engine=graph %t -- 7 late | FileCheck %s --check-prefix=NOTE
// RUN: %fencepost run --model=sc --engine=states %t -- 7 late | FileCheck %s --check-prefix=NOTE
// RUN: %fencepost run --model=rc11 --jobs=2 %t -- 7 late | FileCheck %s --check-prefix=NOTE
// NOTE: verified
// NOTE: note: {{.*}}can exit with status 7{{.*}}--exit-status

// RUN: %fencepost run --model=sc %t -- 0 late | not grep status
// RUN: %fencepost run --model=sc %t -- 256 late | not grep status
// RUN: %fencepost run --exit-status=7 %t -- 7 | not grep status

// RUN: %exits 1 %fencepost run --exit-status=0 %t -- 7 late > %t.out
// RUN: FileCheck %s --check-prefix=FAILS < %t.out
// RUN: %exits 1 %fencepost run --replay=$(grep -om1 'fp1-[-_A-Za-z0-9]*' %t.out) %t -- 7 late \
// RUN:   | FileCheck %s --check-prefix=FAILS
// FAILS: violation assertion
// FAILS: exits with status 7

// A usage message proves nothing.
// RUN: %exits 3 %fencepost run --model=sc --engine=states %t | FileCheck %s --check-prefix=EARLY
// RUN: %exits 3 %fencepost run %t | FileCheck %s --check-prefix=EARLY
// EARLY: inconclusive: {{.*}}status 2 before it starts a thread{{.*}}--arguments

#include <pthread.h>
#include <stdlib.h>

static void *idle(void *Argument) { return Argument; }

int main(int Count, char **Arguments) {
  if (Count < 2)
    return 2;
  if (Count > 2) {
    pthread_t Thread;
    pthread_create(&Thread, NULL, idle, NULL);
    pthread_join(Thread, NULL);
  }
  return atoi(Arguments[1]);
}
