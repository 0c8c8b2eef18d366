// Routes a normalised module's effects through the runtime.

#ifndef FENCEPOST_LIB_INSTRUMENT_INSTRUMENT_H
#define FENCEPOST_LIB_INSTRUMENT_INSTRUMENT_H

namespace llvm {
class Module;
} // namespace llvm

namespace fencepost {

/// Instruments each function, and registers the module's tables.
void instrument(llvm::Module &M);

} // namespace fencepost

#endif
