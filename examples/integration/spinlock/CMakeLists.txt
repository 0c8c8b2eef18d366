# cmake -S . -B build && cmake --build build && ctest --test-dir build

cmake_minimum_required(VERSION 3.16)
project(Spinlock C)
enable_testing()

find_package(Threads REQUIRED)

add_library(spinlock STATIC spinlock.c)
target_include_directories(spinlock PUBLIC .)

# With CC=fencepost-cc, this ordinary test explores itself.
add_executable(counter counter.c)
target_link_libraries(counter PRIVATE spinlock Threads::Threads)
add_test(NAME counter COMMAND counter)

# These work whatever the project's compiler is.
find_package(Fencepost REQUIRED)
fencepost_add_test(lock-is-right SOURCES counter.c spinlock.c USES spinlock)
fencepost_add_test(release-is-needed SOURCES counter.c spinlock.c USES spinlock
  FLAGS -DRELEASE_ORDER=memory_order_relaxed
  OPTIONS --model=rc11
  EXPECT violation)
