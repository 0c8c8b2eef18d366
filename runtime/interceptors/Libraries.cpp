// Finds symbols and code in the loaded objects, and readies the system's
// libraries for a program whose threads they cannot see.

#include "interceptors/Libraries.h"

#include "interceptors/Interceptor.h"

#include <algorithm>
#include <cstring>
#include <dlfcn.h>
#include <link.h>
#include <unwind.h>
#include <vector>

namespace fencepost {
namespace {

struct CodeRange {
  uintptr_t Start;
  uintptr_t End;
  bool Support;
};

std::vector<CodeRange> Ranges;
std::span<void (*const)()> Finalizers;

const CodeRange *rangeOf(const void *Code) {
  auto Found = std::ranges::find_if(Ranges, [&](const CodeRange &Range) {
    return Range.Start <= valueOf(Code) && valueOf(Code) < Range.End;
  });
  return Found == Ranges.end() ? nullptr : &*Found;
}

void findFinalizers(const dl_phdr_info &Object, const ElfW(Phdr) & Dynamic) {
  Address Table = Address::Null;
  size_t Bytes = 0;
  for (const auto *Entry =
           pointerTo<ElfW(Dyn)>(Address{Object.dlpi_addr + Dynamic.p_vaddr});
       Entry->d_tag != DT_NULL; ++Entry) {
    if (Entry->d_tag == DT_FINI_ARRAY)
      Table = Address{Object.dlpi_addr + Entry->d_un.d_ptr};
    if (Entry->d_tag == DT_FINI_ARRAYSZ)
      Bytes = Entry->d_un.d_val;
  }
  Finalizers = {pointerTo<void (*const)()>(Table), Bytes / sizeof(void *)};
}

int surveyObject(dl_phdr_info *Object, size_t, void *) {
  bool IsExecutable = Ranges.empty();
  std::string_view Name = Object->dlpi_name;
  Name.remove_prefix(Name.rfind('/') + 1);
  bool Support = Name.starts_with("libstdc++.") ||
                 Name.starts_with("libgcc_s.") ||
                 Name.starts_with("libfencepost_rt.");
  for (const auto &Segment : std::span(Object->dlpi_phdr, Object->dlpi_phnum)) {
    uintptr_t Start = Object->dlpi_addr + Segment.p_vaddr;
    if (Segment.p_type == PT_LOAD && (Segment.p_flags & PF_X))
      Ranges.push_back({Start, Start + Segment.p_memsz, Support});
    if (Segment.p_type == PT_DYNAMIC && IsExecutable)
      findFinalizers(*Object, Segment);
  }
  return 0;
}

template <typename Type> Type *function(const char *Name) {
  return reinterpret_cast<Type *>(findSymbol(Name));
}

/// The unwinder fills a table on its first walk. An exception that crosses an
/// interceptor uses the tables of both the program's copy and the runtime's.
void prepareUnwinders() {
  _Unwind_Trace_Fn Stop = [](_Unwind_Context *, void *) {
    return _URC_END_OF_STACK;
  };
  _Unwind_Backtrace(Stop, nullptr);
  if (auto *Walk = function<decltype(_Unwind_Backtrace)>("_Unwind_Backtrace"))
    Walk(Stop, nullptr);
}

/// The standard streams are built once, before any search. So is the table that
/// the first std::endl fills, on which two threads would otherwise race.
void prepareStreams() {
  auto *Initialize = function<void(void *)>("_ZNSt8ios_base4InitC1Ev");
  auto *Classic = function<void *()>("_ZNSt6locale7classicEv");
  auto *Facet =
      function<void *(void *)>("_ZSt9use_facetISt5ctypeIcEERKT_RKSt6locale");
  auto *FillTable = function<void(void *)>("_ZNKSt5ctypeIcE13_M_widen_initEv");
  if (!Initialize || !Classic || !Facet || !FillTable)
    return;
  char Token = 0;
  Initialize(&Token);
  FillTable(Facet(Classic()));
}

/// While this flag is set, std::shared_ptr counts without atomics. The default
/// lookup finds the executable's relocated copy if it has one.
void declareThreaded() {
  if (void *Flag = dlsym(RTLD_DEFAULT, "__libc_single_threaded"))
    *static_cast<char *>(Flag) = 0;
}

/// Runs when the runtime is loaded, and so before memory is first recorded.
struct Preparation {
  Preparation() {
    dl_iterate_phdr(surveyObject, nullptr);
    declareThreaded();
    prepareUnwinders();
    prepareStreams();
  }
} const Prepared;

} // namespace

void *findSymbol(const char *Name) {
  std::optional<RuntimeScope> Scope;
  if (inProgram())
    Scope.emplace();
  if (void *Later = dlsym(RTLD_NEXT, Name))
    return Later;
  return dlsym(RTLD_DEFAULT, Name);
}

void *requireSymbol(const char *Name) {
  void *Found = findSymbol(Name);
  if (!Found)
    __builtin_trap();
  return Found;
}

bool isInstrumented(const void *Code) {
  const char *Marker = static_cast<const char *>(Code) - sizeof(FunctionMarker);
  return rangeOf(Marker) &&
         std::memcmp(Marker, &FunctionMarker, sizeof(FunctionMarker)) == 0;
}

bool isSupportCode(const void *Code) {
  const CodeRange *Range = rangeOf(Code);
  return Range && Range->Support;
}

std::span<void (*const)()> executableFinalizers() { return Finalizers; }

} // namespace fencepost
