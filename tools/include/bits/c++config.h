// Stands in front of libstdc++'s configuration, so that std::string is compiled
// into the program, and instrumented, instead of being taken from the library.
// It has no include guard, as it defines nothing of its own.

#include_next <bits/c++config.h>

#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
