// Refuses the functions of Refused.def when the program reaches them, and
// passes on the runtime's own calls.

#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

[[gnu::used]] void *
resolve(platform::Trampoline *Function) __asm__("resolveTrampoline");
void *resolve(platform::Trampoline *Function) {
  if (inProgram())
    refuse("a call to %s", Function->Name);
  if (!Function->Target)
    Function->Target = requireSymbol(Function->Name);
  return Function->Target;
}

} // namespace

__asm__(FENCEPOST_TRAMPOLINES
#define FENCEPOST_REFUSED(Name) "trampoline " #Name "\n"
#include "interceptors/Refused.def"
);

} // namespace fencepost
