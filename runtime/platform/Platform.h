// What the runtime needs of the processor and its calling convention. Each
// processor has a header that defines the constants, macros and inline
// functions that are listed here, and a source file for the rest.
//
//   PageBytes            the smallest page that a kernel may have
//   kernelPageBytes()    the page that this one has
//   CacheLineBytes
//   AddressBits          a pointer may carry a tag above these
//   EndOfUserSpace       no valid pointer lies here or above
//   IgnoredAddressBits   the top bits of a pointer that an access ignores
//   IsAArch64            whether programs are AArch64's
//   ArenaStart           of 17 GB that the kernel and the loader leave free
//   FreeSpinLock         the C library's pthread_spinlock_t when it is free
//   CallSlot             the relocation of a call that is bound when first made
//   ThreadLocalDescriptor  the relocation by which code finds a thread-local
//                        without calling __tls_get_addr
//   trapToDebugger()
//   exitWithoutLibrary(Status)  for a signal handler that may run while library
//                        calls are modelled
//   endUnwindingHere()   makes its caller the outermost frame of a fiber
//   FENCEPOST_TRAMPOLINES  assembly that defines the macro `trampoline NAME`;
//                        see Trampoline

#ifndef FENCEPOST_PLATFORM_PLATFORM_H
#define FENCEPOST_PLATFORM_PLATFORM_H

#include "support/Ids.h"

#if defined(__x86_64__)
#include "platform/X86_64.h"
#elif defined(__aarch64__)
#include "platform/AArch64.h"
#else
#error "Fencepost's runtime has no file for this processor"
#endif

#include <array>
#include <span>

namespace fencepost::platform {

/// `trampoline NAME` exports a function NAME and gives it one of these. The
/// function passes that to `void *resolveTrampoline(Trampoline *)`, and jumps
/// to the address returned, with the stack and the integer arguments as they
/// were. That serves any signature without floating-point arguments, and vfork,
/// which cannot return through a wrapper.
struct Trampoline {
  const char *Name;
  void *Target; ///< Null at first, and the resolver's to keep.
};

/// As vsnprintf. Each argument takes the next eight bytes of Arguments, or the
/// next aligned sixteen if it is wider.
int formatFromMemory(std::span<char> Text, const char *Format, void *Arguments);

/// What an instruction does with a cell that is not aligned to its size.
enum class Misalignment : uint8_t { Harmless, Faults, Tears };
Misalignment misalignmentOf(Address Cell, size_t Size, bool IsUpdate);

// The simulated machine, as the instruction that describes a processor shows
// it.

/// Whether the answer for Leaf differs from one processor to the next.
bool identifiesProcessor(unsigned Leaf);
/// The answer on one of Count processors.
std::array<uint32_t, 4> describeProcessor(unsigned Leaf, unsigned Subleaf,
                                          unsigned Processor, unsigned Count);

// The instruction that a signal has stopped at. Context is the handler's third
// argument.

Address instructionOf(void *Context);
bool isDivisionFault(int Signal, void *Context);
bool faultWasWrite(void *Context);
/// No less than the bytes that it accesses.
size_t widthOfAccess(void *Context);
/// Whether SIGTRAP is to follow it.
void stopAfterInstruction(void *Context, bool Stop);

} // namespace fencepost::platform

#endif
