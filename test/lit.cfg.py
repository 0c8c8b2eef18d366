"""The lit suite: every folder here but Inputs, unit and fuzz.

Run a part of it as `build/lit -sv build/test/tools`. RUN lines go to bash.
With `--param aarch64`, the tests build their programs for AArch64.
"""
import os
import platform
import shlex
import shutil
import sys
from pathlib import Path

import lit.formats

if not hasattr(config, "build_root"):
    lit_config.fatal("name tests by their place in the build: build/test/...")

source = Path(config.source_root)
build = Path(config.build_root)
llvm = Path(config.llvm_tools)

config.name = "Fencepost"
config.test_format = lit.formats.ShTest(execute_external=True)
config.suffixes = [".c", ".cpp", ".ll", ".test"]
config.excludes = ["Inputs", "unit", "fuzz"]
config.test_source_root = str(source / "test")
config.test_exec_root = str(build / "test")

config.environment["PATH"] = os.pathsep.join(
    [str(build / "bin"), str(llvm), config.environment["PATH"]]
)
config.environment["PYTHONDONTWRITEBYTECODE"] = "1"
if "HOME" in os.environ:
    config.environment["HOME"] = os.environ["HOME"]

emulates = "aarch64" in lit_config.params
if emulates:
    config.test_exec_root = str(build / "test-aarch64")
    config.environment["FENCEPOST_TEST_EMULATES"] = str(build / "bin/fencepost")


def builder(program):
    """The program, or under emulation a script that gives it the target."""
    if not emulates:
        return program
    script = Path(config.test_exec_root, "bin", program.name)
    script.parent.mkdir(parents=True, exist_ok=True)
    words = shlex.join([str(source / "test/Inputs/for-aarch64"), str(program)])
    script.write_text(f'#!/bin/sh\nexec {words} "$@"\n')
    script.chmod(0o755)
    return script


# A name comes before any that it starts with.
for name, path in [
    ("%fencepost-cc", builder(build / "bin/fencepost-cc")),
    ("%fencepost-cxx", builder(build / "bin/fencepost-c++")),
    ("%fencepost", builder(build / "bin/fencepost")),
    ("%plugin", build / "lib/fencepost/FencepostPass.so"),
    ("%opt", llvm / "opt"),
    ("%clangxx", builder(llvm / "clang++")),
    ("%clang", builder(llvm / "clang")),
    ("%cmake", config.cmake),
    ("%python", sys.executable),
    ("%exits", source / "test/Inputs/exits"),
    ("%examples", source / "examples"),
    ("%root", source),
    ("%build", build),
    ("%llvm-major", config.llvm_major),
]:
    config.substitutions.append((name, shlex.quote(str(path))))

features = config.available_features
features.add("llvm-" + config.llvm_major)
if platform.machine() == "x86_64" and not emulates:
    features.add("x86-64")
if config.has_mpi and shutil.which("mpirun"):
    features.add("mpi")
if config.has_aarch64 and shutil.which("qemu-aarch64"):
    features.add("qemu-aarch64")
if config.has_gtest:
    features.add("gtest")
if Path("/usr/include/ck_spinlock.h").exists():
    features.add("libck")
for program in ["autoconf", "chromium", "dot", "dpkg-shlibdeps", "gdb", "git",
                "groff", "make", "mpirun", "ninja", "spin"]:
    if shutil.which(program):
        features.add(program)

# A search that never ends fails its test instead of hanging the run.
if lit_config.maxIndividualTestTimeIsSupported[0]:
    lit_config.maxIndividualTestTime = lit_config.maxIndividualTestTime or 600
