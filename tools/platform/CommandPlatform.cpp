// Describes x86-64 and AArch64 Linux to the commands.

#include "platform/CommandPlatform.h"

#include <algorithm>
#include <elf.h>

namespace fencepost::driver {

const std::vector<Platform> &allPlatforms() {
  static const std::vector<Platform> All = {
      {.Name = "x86-64",
       .Triple = "x86_64-linux-gnu",
       .Architectures = {"x86_64", "amd64"},
       .ElfMachine = EM_X86_64,
       .Loader = "/lib64/ld-linux-x86-64.so.2",
       // Without -mcx16, a 16-byte atomic would be a call to libatomic.
       .CompileFlags = {"-mcx16"},
       .OtherAbiFlags = {"-m16", "-m32", "-mx32"},
       .DefaultModels = "sc,tso,pso,rc11"},
      {.Name = "AArch64",
       .Triple = "aarch64-linux-gnu",
       .Architectures = {"aarch64", "arm64"},
       .ElfMachine = EM_AARCH64,
       .Loader = "/lib/ld-linux-aarch64.so.1",
       // At -O0 LLVM 19's GlobalISel may reload a value before the start of
       // the landing pad that needs it.
       .CompileFlags = {"-fno-global-isel"},
       .OtherAbiFlags = {"-m32", "-mbig-endian", "-EB"},
       .DefaultModels = "sc,arm,rc11",
       .Emulator = "qemu-aarch64",
       .SetUp = "tools/setup/quickstart --aarch64"}};
  return All;
}

const Platform &nativePlatform() {
#ifdef __aarch64__
  return *platformOfMachine(EM_AARCH64);
#else
  return *platformOfMachine(EM_X86_64);
#endif
}

const Platform *platformOfMachine(uint16_t ElfMachine) {
  auto Found =
      std::ranges::find(allPlatforms(), ElfMachine, &Platform::ElfMachine);
  return Found == allPlatforms().end() ? nullptr : &*Found;
}

const Platform *platformOfTriple(std::string_view Triple) {
  std::string_view Architecture = Triple.substr(0, Triple.find('-'));
  if (!Triple.ends_with("-linux-gnu") && !Triple.ends_with("-linux"))
    return nullptr;
  for (const Platform &Each : allPlatforms())
    if (std::ranges::count(Each.Architectures, Architecture) != 0)
      return &Each;
  return nullptr;
}

} // namespace fencepost::driver
