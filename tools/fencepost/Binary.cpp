// Tells from a file's content whether it is a program that explores itself.

#include "Binary.h"

#include "driver/Error.h"
#include "driver/Toolchain.h"
#include "options/Files.h"
#include "platform/CommandPlatform.h"

#include <algorithm>
#include <cstring>
#include <elf.h>
#include <string_view>
#include <vector>

namespace fencepost::driver {
namespace {

/// The dynamic loader's view of a file, which stripping leaves whole.
class ElfFile {
public:
  explicit ElfFile(const std::string &Path) : Path(Path) {
    throwIf(readFile(Path, Bytes));
    if (!Bytes.starts_with(ELFMAG))
      reject("is not a compiled program; for sources, use 'fencepost check'");
    auto Header = read<Elf64_Ehdr>(0);
    if (Header.e_ident[EI_CLASS] != ELFCLASS64 ||
        Header.e_ident[EI_DATA] != ELFDATA2LSB ||
        !platformOfMachine(Header.e_machine))
      reject("is not a program for " + nativePlatform().Name);
    if (Header.e_type == ET_REL)
      reject("is an object file; link it with fencepost-cc");
    for (unsigned I = 0; I < Header.e_phnum; ++I) {
      auto Segment = read<Elf64_Phdr>(Header.e_phoff + I * sizeof(Elf64_Phdr));
      slice(Segment.p_offset, Segment.p_filesz);
      Segments.push_back(Segment);
    }
    if (const Elf64_Phdr *Table = segment(PT_DYNAMIC))
      for (uint64_t I = 0; I < Table->p_filesz / sizeof(Elf64_Dyn); ++I)
        Dynamic.push_back(
            read<Elf64_Dyn>(Table->p_offset + I * sizeof(Elf64_Dyn)));
  }

  [[noreturn]] void reject(const std::string &Reason) const {
    throw Error("'" + Path + "' " + Reason);
  }

  const Elf64_Phdr *segment(uint32_t Kind) const {
    auto Found = std::ranges::find(Segments, Kind, &Elf64_Phdr::p_type);
    return Found == Segments.end() ? nullptr : &*Found;
  }

  /// The names of dynamic symbols and libraries, each followed by a null.
  std::string_view strings() const {
    uint64_t Start = entry(DT_STRTAB);
    for (const Elf64_Phdr &S : Segments)
      if (S.p_type == PT_LOAD && Start - S.p_vaddr < S.p_filesz)
        return slice(S.p_offset + (Start - S.p_vaddr), entry(DT_STRSZ));
    return {};
  }

  /// In the order in which they are searched for a symbol.
  std::vector<std::string_view> libraries() const {
    std::vector<std::string_view> Names;
    std::string_view All = strings();
    for (const Elf64_Dyn &Entry : Dynamic) {
      if (Entry.d_tag == DT_NEEDED && Entry.d_un.d_val < All.size()) {
        std::string_view Name = All.substr(Entry.d_un.d_val);
        Names.push_back(Name.substr(0, Name.find('\0')));
      }
    }
    return Names;
  }

private:
  std::string_view slice(uint64_t Offset, uint64_t Size) const {
    if (Offset > Bytes.size() || Size > Bytes.size() - Offset)
      reject("is damaged or cut short");
    return std::string_view(Bytes).substr(Offset, Size);
  }

  template <typename T> T read(uint64_t Offset) const {
    T Record;
    std::ranges::copy(slice(Offset, sizeof(T)),
                      reinterpret_cast<char *>(&Record));
    return Record;
  }

  uint64_t entry(int64_t Tag) const {
    auto Found = std::ranges::find(Dynamic, Tag, &Elf64_Dyn::d_tag);
    return Found == Dynamic.end() ? 0 : Found->d_un.d_val;
  }

  const std::string &Path;
  std::string Bytes;
  std::vector<Elf64_Phdr> Segments;
  std::vector<Elf64_Dyn> Dynamic;
};

} // namespace

void requireInstrumented(const std::string &Path) {
  ElfFile File(Path);
  std::vector<std::string_view> Libraries = File.libraries();
  auto Runtime = std::ranges::find(Libraries, RuntimeName);
  if (Runtime == Libraries.end() ||
      File.strings().find("__fencepost_register") == std::string_view::npos)
    File.reject("is not instrumented; compile and link it with fencepost-cc or "
                "fencepost-c++");
  if (!File.segment(PT_INTERP))
    File.reject("is a shared library, not a program");
  for (auto Library = Libraries.begin(); Library != Runtime; ++Library)
    if (Library->starts_with("libc.so") || Library->starts_with("libstdc++.so"))
      File.reject("loads " + std::string(*Library) +
                  " before Fencepost's runtime; put the flags of 'fencepost "
                  "config --ldflags' before any library");
}

} // namespace fencepost::driver
