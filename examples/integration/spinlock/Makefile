# An ordinary Makefile. `make check` runs the test once, and
# `make CC=fencepost-cc check` runs it in every possible way.

CFLAGS = -O2 -Wall
LDLIBS = -pthread

counter: counter.o libspinlock.a

libspinlock.a: spinlock.o
	$(AR) rcs $@ $^

counter.o spinlock.o: spinlock.h

check: counter
	./counter

clean:
	$(RM) counter *.o *.a

.PHONY: check clean
