// Lists the platforms, and picks the one for a module.

#include "platform/PassPlatform.h"

#include "platform/aarch64/Target.h"
#include "platform/x86_64/Target.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/IR/Module.h"
#include "llvm/TargetParser/Triple.h"

#include <array>

using namespace llvm;

namespace fencepost {

static constexpr std::array Platforms{&x86_64::Target, &aarch64::Target};

const PassPlatform *findPlatform(const Module &M) {
  Triple Target(M.getTargetTriple());
  for (const PassPlatform *Each : Platforms)
    if (Target.str().empty() || Each->Matches(Target))
      return Each;
  return nullptr;
}

std::string platformNames() {
  return join(
      map_range(Platforms, [](const PassPlatform *Each) { return Each->Name; }),
      " and ");
}

} // namespace fencepost
