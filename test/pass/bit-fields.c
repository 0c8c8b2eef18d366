// A bit-field is watched also when its address is a choice between the heap and
// a global, which looks like the check of an index.
// RUN: %exits 1 %fencepost check --model=sc %s | FileCheck %s
// RUN: %fencepost check --model=sc %s -- -DSET

#include <assert.h>
#include <stdlib.h>

struct Lock {
  unsigned Closed : 1, Enabled : 4;
} Spare;
int Fresh = 1;

int main(void) {
  struct Lock *New = malloc(sizeof *New), *Other = &Spare;
  struct Lock **Chosen = Fresh ? &New : &Other;
  New->Closed = 0;
#ifdef SET
  (*Chosen)->Enabled = 3;
#endif
  // CHECK: is read at {{.*}}.c:[[@LINE+1]] while it is uninitialised
  assert((*Chosen)->Enabled);
}
