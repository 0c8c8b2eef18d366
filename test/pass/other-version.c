// Loaded by a Clang of another major version, the plugin says so.
// REQUIRES: other-clang
// RUN: not %other-clang -fpass-plugin=%plugin -c %s -o %t 2>&1 \
// RUN:   | FileCheck %s -DBUILT=%llvm-major
// CHECK: this plugin was built for LLVM [[BUILT]], but LLVM {{[0-9]+}} loaded it; use clang-[[BUILT]]

int Unused;
