// Finds the regions of the process from its program headers.

#include "program/Image.h"

#include "platform/Platform.h"
#include <algorithm>
#include <cstring>
#include <dlfcn.h>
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

/// Zero if the dynamic section lacks the tag.
uintptr_t valueOf(const ElfW(Dyn) * Dynamic, int Tag) {
  for (; Dynamic && Dynamic->d_tag != DT_NULL; ++Dynamic)
    if (Dynamic->d_tag == Tag)
      return Dynamic->d_un.d_val;
  return 0;
}

// The loader has already relocated the addresses in a dynamic section.
std::span<const ElfW(Rela)> callRelocationsOf(const ElfW(Dyn) * Dynamic) {
  return {pointerTo<const ElfW(Rela)>(Address{valueOf(Dynamic, DT_JMPREL)}),
          valueOf(Dynamic, DT_PLTRELSZ) / sizeof(ElfW(Rela))};
}

/// Binding a call when it is first made changes the library's data and leaves
/// other bytes on the stack, so that step would not repeat exactly.
void bindCallsOfCxxLibrary() {
  void *Handle = dlopen("libstdc++.so.6", RTLD_LAZY | RTLD_NOLOAD);
  link_map *Loaded = nullptr;
  if (!Handle ||
      dlinfo(Handle, RTLD_DI_LINKMAP, static_cast<void *>(&Loaded)) != 0)
    return;
  const ElfW(Dyn) *Dynamic = Loaded->l_ld;
  const auto *Symbols =
      pointerTo<const ElfW(Sym)>(Address{valueOf(Dynamic, DT_SYMTAB)});
  const auto *Names =
      pointerTo<const char>(Address{valueOf(Dynamic, DT_STRTAB)});
  if ((valueOf(Dynamic, DT_FLAGS) & DF_BIND_NOW) ||
      (valueOf(Dynamic, DT_FLAGS_1) & DF_1_NOW))
    return;
  for (const ElfW(Rela) & Each : callRelocationsOf(Dynamic))
    if (ELF64_R_TYPE(Each.r_info) == platform::CallSlot)
      if (void *Target = dlsym(
              RTLD_DEFAULT, Names + Symbols[ELF64_R_SYM(Each.r_info)].st_name))
        *pointerTo<void *>(Address{Loaded->l_addr + Each.r_offset}) = Target;
}

Library inspectLibrary(const ElfW(Dyn) * Dynamic, Region Whole, Region Data,
                       bool HasThreadLocals) {
  std::span Relocations = callRelocationsOf(Dynamic);
  constexpr size_t ReservedEntries = 3;
  Region Linkage{Address{valueOf(Dynamic, DT_PLTGOT)},
                 (ReservedEntries + Relocations.size()) * sizeof(void *)};
  // Either way its code finds a thread-local without calling __tls_get_addr.
  bool Fixed =
      (valueOf(Dynamic, DT_FLAGS) & DF_STATIC_TLS) ||
      std::ranges::any_of(Relocations, [](const ElfW(Rela) & Each) {
        return ELF64_R_TYPE(Each.r_info) == platform::ThreadLocalDescriptor;
      });
  return {Whole, Data, Linkage, HasThreadLocals && Fixed};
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
    Found.ThreadLocals = {ThreadLocals};
    // Code that was linked in prebuilt uses the native block.
    if (ThreadLocals.Size)
      Found.LibraryData.push_back(
          between(raw(ThreadLocals.Start) & ~7UL,
                  (raw(ThreadLocals.end()) + 7) & ~7UL));
    Found.Constructors = {
        pointerTo<const Image::Constructor>(
            Address{Object->dlpi_addr + valueOf(Dynamic, DT_INIT_ARRAY)}),
        valueOf(Dynamic, DT_INIT_ARRAYSZ) / sizeof(Image::Constructor)};
  } else if (Whole.contains(
                 Address{reinterpret_cast<uintptr_t>(inspectObject)})) {
    Found.Runtime = Whole;
  } else if (!isSystemLibrary(Object->dlpi_name)) {
    if (Data.Size)
      Found.LibraryData.push_back(Data);
    bool Swapped = isRuntimeLibrary(Object->dlpi_name);
    if (!Swapped) {
      Found.Libraries.push_back(
          inspectLibrary(Dynamic, Whole, Data, ThreadLocals.Size));
      Swapped = Found.Libraries.back().HasFixedThreadLocals;
    }
    if (ThreadLocals.Size)
      (Swapped ? Found.SwappedThreadLocals : Found.ThreadLocals)
          .push_back(ThreadLocals);
  }
  return 0;
}

} // namespace

bool isRuntimeLibrary(std::string_view Path) {
  return isSystemLibrary(Path) ||
         Path.substr(Path.rfind('/') + 1).starts_with("libstdc++.so");
}

Image inspectImage(char **Arguments) {
  bindCallsOfCxxLibrary();
  Image Found;
  auto Break = reinterpret_cast<uintptr_t>(sbrk(0));
  Region Heap = between(Break - mallinfo2().arena, Break);
  dl_iterate_phdr(inspectObject, &Found);
  for (Library &Each : Found.Libraries)
    Each.HasEarlyHeap = std::ranges::any_of(
        std::span(pointerTo<const Address>(Each.Data.Start),
                  Each.Data.Size / 8),
        [&Heap](Address Word) { return Heap.contains(Word); });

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
