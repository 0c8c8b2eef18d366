// Collects the modules' tables, and turns sites into places in the user's code.

#include "program/Tables.h"

#include "program/Hooks.h"
#include "program/Memory.h"
#include "support/Interner.h"

namespace fencepost {
namespace {

/// No report needs more of a deep recursion than this.
constexpr size_t DeepestStack = 32;

struct {
  std::vector<const ModuleTable *> Modules;
  size_t Sites = 0;
  uint64_t Digest = 0;
} Tables;

/// Set by libraries' constructors too, which may run before the runtime's.
constinit const char *Mismatch = nullptr;
constinit bool Loading = false;

Location locate(const SourcePosition &P) {
  auto Text = [](const char *S) { return S ? S : ""; };
  return {Text(P.File), Text(P.Directory), Text(P.Function), P.Line, P.Column};
}

} // namespace

void __fencepost_register(const ModuleTable *Module) {
  if (!Loading) {
    dprintf(STDERR_FILENO,
            "fencepost: error: a shared library that is built with the plugin "
            "is not modelled; link its code statically\n");
    _exit(2);
  }
  if (Module->Version != AbiVersion) {
    Mismatch = "part of the program was built with another version of the "
               "plugin than this runtime's; rebuild all of it";
    return;
  }
  for (const Variable &Zone : std::span(Module->RedZones, Module->RedZoneCount))
    forEachPiece(Address{Zone.Place}, Zone.Size, [](Address A, size_t Size) {
      if (Shadow *S = TheMemory.shadowOf(A))
        S->RedZone |= maskOf(A, Size);
    });
  Tables.Modules.push_back(Module);
  Tables.Sites += Module->SiteCount;
  Tables.Digest = XXH3_64bits_withSeed(&Module->Digest, 8, Tables.Digest);
}

bool isRegistration(Address Constructor) {
  return loadBytes(Address{raw(Constructor) - 8}, 8) == FunctionMarker + 1;
}

std::optional<std::string> loadTables(int Count, char **Arguments) {
  Loading = true;
  for (Image::Constructor Constructor : TheMemory.Loaded.Constructors)
    if (isRegistration(Address{reinterpret_cast<uintptr_t>(Constructor)}))
      Constructor(Count, Arguments, nullptr);
  Loading = false;
  for (int I = 1; I < Count; ++I)
    Tables.Digest = XXH3_64bits_withSeed(
        Arguments[I], std::strlen(Arguments[I]) + 1, Tables.Digest);
  if (Mismatch)
    return Mismatch;
  if (Tables.Modules.empty())
    return "no part of the program was compiled with the plugin; build it "
           "with fencepost-cc";
  return std::nullopt;
}

uint64_t programDigest() { return Tables.Digest; }
size_t siteCount() { return Tables.Sites; }
std::span<const ModuleTable *const> modules() { return Tables.Modules; }

const Site &siteAt(size_t Index) {
  for (const ModuleTable *M : Tables.Modules) {
    if (Index < M->SiteCount)
      return M->Sites[Index];
    Index -= M->SiteCount;
  }
  internalError("a site index is out of range");
}

int indexOfSite(const Site *S) {
  size_t Before = 0;
  for (const ModuleTable *M : Tables.Modules) {
    size_t Index = (addressOf(S) - addressOf(M->Sites)) / sizeof(Site);
    if (Index < M->SiteCount)
      return static_cast<int>(Before + Index);
    Before += M->SiteCount;
  }
  return Step::None;
}

void overrideOrder(size_t Index, Order Ordering, Order FailureOrdering) {
  auto &S = const_cast<Site &>(siteAt(Index));
  Address Page{raw(addressOf(&S)) & ~uintptr_t{4095}};
  if (mprotect(pointerTo(Page), addressOf(&S + 1) - Page,
               PROT_READ | PROT_WRITE) != 0)
    internalError("cannot write to the site table");
  S.Ordering = Ordering;
  S.FailureOrdering = FailureOrdering;
}

std::vector<Location> userStack(const Frame *Top) {
  std::vector<Location> Stack;
  const SourcePosition *Outermost = nullptr;
  for (const Frame *F = Top; F && Stack.size() < DeepestStack; F = F->Caller) {
    for (const SourcePosition *P = F->At->Where; P; P = P->InlinedAt) {
      if (!P->InSystemHeader)
        Stack.push_back(locate(*P));
      else if (P->Line)
        Outermost = P;
    }
  }
  if (Stack.empty() && Outermost)
    Stack.push_back(locate(*Outermost));
  return Stack;
}

Location userLocation(const Frame *Top) {
  std::vector<Location> Stack = userStack(Top);
  return Stack.empty() ? Location{} : Stack.front();
}

std::string describeLoop(const Site &Loop, const Frame *Top) {
  Location Where = userLocation(Top);
  std::string Text =
      "the loop at " + Where.File + ":" + std::to_string(Where.Line);
  if (Loop.Name && *Loop.Name)
    Text += std::string(" (which changes ") + Loop.Name + ")";
  return Text;
}

} // namespace fencepost
