# CXX=fencepost-c++ cmake -S . -B build && cmake --build build && ctest --test-dir build

cmake_minimum_required(VERSION 3.16)
project(CounterTests CXX)
set(CMAKE_CXX_STANDARD 17)
enable_testing()

find_package(Fencepost REQUIRED)

# GoogleTest runs inside the explored program, so it is built from source with
# the same compiler.
set(GOOGLETEST_DIR /usr/src/googletest/googletest CACHE PATH "GoogleTest's sources")
add_library(gtest STATIC ${GOOGLETEST_DIR}/src/gtest-all.cc)
target_include_directories(gtest SYSTEM PUBLIC ${GOOGLETEST_DIR}/include PRIVATE ${GOOGLETEST_DIR})

add_executable(counter-test CounterTest.cpp Main.cpp)
target_link_libraries(counter-test PRIVATE gtest)

# One test at a time: the schedules of several would multiply.
fencepost_add_test(fetch-add TARGET counter-test ARGS --gtest_filter=Counter.FetchAdd)
fencepost_add_test(load-then-store TARGET counter-test ARGS --gtest_filter=Counter.LoadThenStore
  EXPECT violation)
