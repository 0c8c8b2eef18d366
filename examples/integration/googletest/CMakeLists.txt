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

add_library(counter-cases OBJECT CounterTest.cpp)
target_link_libraries(counter-cases PUBLIC gtest)

add_executable(counter-test Main.cpp)
target_link_libraries(counter-test PRIVATE counter-cases)

# One test at a time: the schedules of several would multiply.
fencepost_add_test(fetch-add TARGET counter-test ARGS --gtest_filter=Counter.FetchAdd)
fencepost_add_test(load-then-store TARGET counter-test ARGS --gtest_filter=Counter.LoadThenStore
  EXPECT violation)

# GoogleTest's own main reports a failure only by its exit status.
add_executable(stock-test ${GOOGLETEST_DIR}/src/gtest_main.cc)
target_link_libraries(stock-test PRIVATE counter-cases)

fencepost_add_test(stock-fetch-add TARGET stock-test ARGS --gtest_filter=Counter.FetchAdd
  OPTIONS --exit-status=0)
fencepost_add_test(stock-load-then-store TARGET stock-test ARGS --gtest_filter=Counter.LoadThenStore
  OPTIONS --exit-status=0 EXPECT violation)
