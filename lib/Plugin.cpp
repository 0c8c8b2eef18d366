// The plugin's entry point: where the pass joins a pipeline.

#include "Libraries.h"
#include "Marks.h"
#include "instrument/Instrument.h"
#include "normalise/Normalise.h"
#include "platform/PassPlatform.h"

#include "llvm/Config/llvm-config.h"
#include "llvm/IR/Module.h"
#include "llvm/Passes/PassBuilder.h"
#include "llvm/TargetParser/Triple.h"
#if LLVM_VERSION_MAJOR >= 22
#include "llvm/Plugins/PassPlugin.h"
#else
#include "llvm/Passes/PassPlugin.h"
#endif

#include <cstdio>
#include <cstdlib>
#include <dlfcn.h>

using namespace llvm;
using namespace fencepost;

namespace {

struct FencepostPass : PassInfoMixin<FencepostPass> {
  static PreservedAnalyses run(Module &M, ModuleAnalysisManager &Analyses) {
    if (any_of(M, isInstrumented) && none_of(M, needsInstrumenting))
      return PreservedAnalyses::all();

    if (!findPlatform(M)) {
      M.getContext().emitError("Fencepost checks only " + platformNames() +
                               " programs, not " +
                               Triple(M.getTargetTriple()).str());
      return PreservedAnalyses::all();
    }

    adaptStandardLibrary(M);
    normalise(M, Analyses);
    instrument(M);
    redirectWrappedCalls(M);
    return PreservedAnalyses::none();
  }

  static StringRef name() { return "fencepost"; }
  static bool isRequired() { return true; }
};

void registerPass(PassBuilder &Builder) {
  Builder.registerPipelineStartEPCallback(
      [](ModulePassManager &Passes, OptimizationLevel) {
        Passes.addPass(FencepostPass());
      });
  Builder.registerPipelineParsingCallback(
      [](StringRef Name, ModulePassManager &Passes,
         ArrayRef<PassBuilder::PipelineElement>) {
        if (Name != FencepostPass::name())
          return false;
        Passes.addPass(FencepostPass());
        return true;
      });
}

/// Exits with a message unless the LLVM that loads the plugin is the one it was
/// built for. LLVM's C++ interface changes with each major version, so this
/// runs before the plugin's other initialisers and uses only the C interface.
[[gnu::constructor(101)]] void requireMatchingHost() {
  using VersionQuery = void (*)(unsigned *, unsigned *, unsigned *);
  auto Query =
      reinterpret_cast<VersionQuery>(dlsym(RTLD_DEFAULT, "LLVMGetVersion"));
  unsigned Major = 0;
  if (Query)
    Query(&Major, nullptr, nullptr);
  if (Major == LLVM_VERSION_MAJOR)
    return;
  std::fprintf(stderr, "fencepost: this plugin was built for LLVM %d, but ",
               LLVM_VERSION_MAJOR);
  if (Query)
    std::fprintf(stderr, "LLVM %u loaded it", Major);
  else
    std::fputs("another version loaded it", stderr);
  std::fprintf(stderr, "; use clang-%d\n", LLVM_VERSION_MAJOR);
  std::_Exit(2);
}

} // namespace

extern "C" [[gnu::visibility("default")]] PassPluginLibraryInfo
llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "Fencepost", FENCEPOST_PLUGIN_VERSION,
          registerPass};
}
