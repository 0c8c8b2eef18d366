// Included ahead of a program that may run many times in one process, which is
// several times faster than a process for each run. All that such a program
// keeps from one run to the next must be in its global variables.

#pragma clang section data = "native_data" bss = "native_bss"
