// Finds the regions of the process from its program headers.

#include "program/Image.h"

#include <cstring>
#include <link.h>
#include <malloc.h>
#include <string_view>
#include <unistd.h>

namespace fencepost {
namespace {

Region between(uintptr_t Start, uintptr_t End) {
  return End > Start ? Region{Address{Start}, End - Start} : Region{};
}

/// These are shared with the runtime, so their state is never rolled back.
bool isSystemLibrary(std::string_view Path) {
  std::string_view Name = Path.substr(Path.rfind('/') + 1);
  for (std::string_view Prefix :
       {"libc.so", "libm.so", "ld-linux", "linux-vdso", "libgcc_s.so",
        "libpthread.so", "libdl.so", "librt.so", "libatomic.so"})
    if (Name.starts_with(Prefix))
      return true;
  return false;
}

std::span<const Image::Constructor> constructorsOf(const ElfW(Dyn) * Dynamic,
                                                   uintptr_t Base, int ArrayTag,
                                                   int SizeTag) {
  uintptr_t Start = 0;
  size_t Size = 0;
  for (; Dynamic && Dynamic->d_tag != DT_NULL; ++Dynamic) {
    if (Dynamic->d_tag == ArrayTag)
      Start = Base + Dynamic->d_un.d_ptr;
    else if (Dynamic->d_tag == SizeTag)
      Size = Dynamic->d_un.d_val;
  }
  return {pointerTo<const Image::Constructor>(Address{Start}),
          Size / sizeof(Image::Constructor)};
}

int inspectObject(dl_phdr_info *Object, size_t, void *Argument) {
  auto &Found = *static_cast<Image *>(Argument);
  uintptr_t Low = UINTPTR_MAX, High = 0;
  uintptr_t DataLow = UINTPTR_MAX, DataHigh = 0, ReadOnlyEnd = 0;
  Region ThreadLocals;
  const ElfW(Dyn) *Dynamic = nullptr;
  for (const auto &Header : std::span(Object->dlpi_phdr, Object->dlpi_phnum)) {
    uintptr_t Start = Object->dlpi_addr + Header.p_vaddr;
    uintptr_t End = Start + Header.p_memsz;
    if (Header.p_type == PT_LOAD) {
      Low = std::min(Low, Start);
      High = std::max(High, End);
      // The last writable segment; one before it is read-only once relocated.
      if (Header.p_flags & PF_W) {
        DataLow = Start;
        DataHigh = End;
      }
    } else if (Header.p_type == PT_GNU_RELRO) {
      ReadOnlyEnd = End;
    } else if (Header.p_type == PT_TLS && Object->dlpi_tls_data) {
      ThreadLocals = {addressOf(Object->dlpi_tls_data), Header.p_memsz};
    } else if (Header.p_type == PT_DYNAMIC) {
      Dynamic = pointerTo<const ElfW(Dyn)>(Address{Start});
    }
  }
  Region Whole = between(Low, High);
  Region Data =
      between(std::max(DataLow, ReadOnlyEnd) & ~7UL, (DataHigh + 7) & ~7UL);

  if (Found.Executable.Size == 0) {
    Found.Executable = Whole;
    Found.Data = Data;
    Found.ThreadLocals = ThreadLocals;
    Found.Constructors = constructorsOf(Dynamic, Object->dlpi_addr,
                                        DT_INIT_ARRAY, DT_INIT_ARRAYSZ);
  } else if (Whole.contains(
                 Address{reinterpret_cast<uintptr_t>(inspectObject)})) {
    Found.Runtime = Whole;
  } else if (!isSystemLibrary(Object->dlpi_name)) {
    if (Data.Size)
      Found.LibraryData.push_back(Data);
    if (ThreadLocals.Size)
      Found.LibraryThreadLocals.push_back(ThreadLocals);
  }
  return 0;
}

} // namespace

Image inspectImage(char **Arguments) {
  Image Found;
  auto Break = reinterpret_cast<uintptr_t>(sbrk(0));
  Region Heap = between(Break - mallinfo2().arena, Break);
  dl_iterate_phdr(inspectObject, &Found);

  // The strings lie above the two null-ended arrays that point to them.
  uintptr_t End = raw(addressOf(Arguments));
  char **Entry = Arguments;
  for (int Array = 0; Array < 2; ++Array, ++Entry)
    for (; *Entry; ++Entry)
      End = std::max(End, raw(addressOf(*Entry)) + std::strlen(*Entry) + 1);
  Found.StartupMemory = {between(raw(addressOf(Arguments)), End), Heap};
  return Found;
}

} // namespace fencepost
