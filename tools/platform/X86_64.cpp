// Describes x86-64 Linux to the commands.

#include "platform/CommandPlatform.h"

#include <elf.h>

namespace fencepost::driver {

const Platform &nativePlatform() {
  static const Platform Native = {
      .Name = "x86-64",
      .ElfMachine = EM_X86_64,
      .Loader = "/lib64/ld-linux-x86-64.so.2",
      // Without -mcx16, a 16-byte atomic would be a call to libatomic.
      .CompileFlags = {"-mcx16"},
      .OtherAbiFlags = {"-m16", "-m32", "-mx32"}};
  return Native;
}

} // namespace fencepost::driver
