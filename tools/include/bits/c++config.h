// Stands in front of libstdc++'s configuration, to choose the forms of its
// classes that can be explored.

#include_next <bits/c++config.h>

// std::string is compiled into the program, and so instrumented, instead of
// being taken from the library.
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1

// std::counting_semaphore rests on sem_t, which is modelled by its
// specification. libstdc++ 12's other implementation can lose a wake-up.
#ifndef _GLIBCXX_USE_POSIX_SEMAPHORE
#define _GLIBCXX_USE_POSIX_SEMAPHORE 1
#endif
