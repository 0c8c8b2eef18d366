// Names cells and values as the user's source does.

#include "program/Assumptions.h"
#include "program/Memory.h"
#include "program/Recording.h"
#include "program/SideCells.h"
#include "program/Tables.h"
#include "program/Uninitialised.h"
#include "support/Wide.h"

#include <algorithm>
#include <bit>

namespace fencepost {
namespace {

std::string hexadecimal(uint64_t V) {
  std::array<char, 24> Text{};
  snprintf(Text.data(), Text.size(), "0x%lx", V);
  return Text.data();
}

/// Whether the bytes are just one scalar, however deep inside the type.
bool isScalarOf(const Type *Shape, uint64_t Offset, size_t Size) {
  if (!Shape)
    return false;
  if (Shape->Kind == Type::Array)
    return Shape->Element && Shape->Element->Size &&
           isScalarOf(Shape->Element, Offset % Shape->Element->Size, Size);
  if (Shape->Kind != Type::Record)
    return Offset == 0 && Shape->Size == Size;
  return std::ranges::any_of(
      std::span(Shape->Members, Shape->MemberCount), [=](const Variable &V) {
        return Offset - V.Place < V.Size &&
               isScalarOf(V.Shape, Offset - V.Place, Size);
      });
}

const Variable *findIn(std::span<const Variable> Variables, uint64_t Place,
                       size_t Size) {
  const Variable *Best = nullptr;
  bool Exact = false;
  for (const Variable &V : Variables) {
    uint64_t Offset = Place - V.Place;
    if (Offset >= V.Size || Size > V.Size - Offset)
      continue;
    // Of a union's members, the one of the access's own size.
    bool IsScalar = V.Shape && V.Shape->Kind < Type::Array;
    if (IsScalar && V.Size == Size)
      return &V;
    if (!Best || (!IsScalar && V.Shape && !Exact)) {
      Best = &V;
      Exact = isScalarOf(V.Shape, Offset, Size);
    }
  }
  return Best;
}

/// Extends a name to the smallest part that holds the bytes.
CellName descend(std::string Name, const Type *Shape, size_t Offset,
                 size_t Size) {
  while (Shape && (Size || Offset || Shape->Kind == Type::Array)) {
    if (Shape->Kind == Type::Array && Shape->Element && Shape->Element->Size &&
        Offset % Shape->Element->Size + Size <= Shape->Element->Size) {
      Name += "[" + std::to_string(Offset / Shape->Element->Size) + "]";
      Offset %= Shape->Element->Size;
      Shape = Shape->Element;
      continue;
    }
    const Variable *Member =
        Shape->Kind == Type::Record
            ? findIn({Shape->Members, Shape->MemberCount}, Offset, Size)
            : nullptr;
    if (!Member)
      break;
    if (*Member->Name)
      Name += std::string(".") + Member->Name;
    Offset -= Member->Place;
    Shape = Member->Shape;
  }
  if (Offset)
    return {Name + "+" + std::to_string(Offset)};
  bool IsWhole = Shape && Shape->Kind < Type::Array && Shape->Size == Size;
  return {std::move(Name), IsWhole ? Shape : nullptr};
}

CellName nameInBlock(const Block &B, Address A, size_t Size) {
  size_t Offset = A - B.Start;
  if (!B.Layout)
    return descend(B.Name, nullptr, Offset, Size);
  std::string Function = B.Layout->Function;
  if (!Function.starts_with("operator"))
    Function = Function.substr(0, Function.find('<'));
  const Variable *V = findIn({B.Layout->Locals, B.Layout->Count}, Offset, 1);
  if (!V || !*V->Name)
    return descend(Function + "::temporary", nullptr, Offset, Size);
  return descend(Function + "::" + V->Name, V->Shape, Offset - V->Place, Size);
}

std::optional<CellName> nameThreadLocal(Address A, size_t Size) {
  Address Native = nativeThreadLocal(A);
  for (const ModuleTable *M : modules()) {
    for (const Variable &V : std::span(M->ThreadLocals, M->ThreadLocalCount)) {
      auto Find = reinterpret_cast<void *(*)()>(pointerTo(Address{V.Place}));
      size_t Offset = Native - addressOf(Find());
      if (Offset < V.Size)
        return descend("thread" + std::to_string(raw(arena::ownerOf(A))) +
                           "::" + V.Name,
                       V.Shape, Offset, Size);
    }
  }
  return std::nullopt;
}

} // namespace

CellName nameOfCell(Address A, size_t Size) {
  if (const SideCellKey *Key = keyOfSideCell(A)) {
    if (Key->Which == SideCellKey::LibraryState)
      return {pointerTo<const char>(Key->Object)};
    return {Key->Object == Address::Null ? ""
                                         : nameOfCell(Key->Object, 0).Name};
  }
  if (arena::isRecord(A))
    return {};
  if (const Block *B = blockAt(A))
    return nameInBlock(*B, A, Size);
  if (arena::isHeap(A))
    return {"a heap object"};
  if (arena::isLocal(A))
    return {"a local"};
  if (arena::contains(A))
    return nameThreadLocal(A, Size).value_or(CellName{"a thread-local"});
  for (const ModuleTable *M : modules())
    if (const Variable *V = findIn({M->Globals, M->GlobalCount}, raw(A), 1))
      return descend(V->Name, V->Shape, raw(A) - V->Place, Size);
  return {hexadecimal(raw(A))};
}

const char *globalBeforeRedZone(Address A) {
  for (const ModuleTable *M : modules())
    for (const Variable &Zone : std::span(M->RedZones, M->RedZoneCount))
      if (raw(A) + 7 - Zone.Place < Zone.Size + 7)
        return Zone.Name;
  return nullptr;
}

std::string formatValue(Value V, size_t Size, const Type *Shape) {
  if (Size > 8) {
    auto [Low, High] = unpackWide(V);
    return "{" + formatValue(Low, 8, nullptr) + ", " +
           formatValue(High, 8, nullptr) + "}";
  }
  if (Size >= 4 && looksUninitialised(V, Size) &&
      knowsAbout(Fact::Uninitialised))
    return "uninitialised";
  Address Target{V};
  Type::Form Form = Shape                                     ? Shape->Kind
                    : Size == 8 && TheMemory.shadowOf(Target) ? Type::Pointer
                                                              : Type::Signed;
  if (Form == Type::Unsigned)
    return std::to_string(V);
  if (Form == Type::Float && (Size == 4 || Size == 8)) {
    std::array<char, 32> Text{};
    snprintf(Text.data(), Text.size(), "%g",
             Size == 4 ? std::bit_cast<float>(static_cast<uint32_t>(V))
                       : std::bit_cast<double>(V));
    return Text.data();
  }
  if (Form == Type::Pointer)
    return !V                           ? "NULL"
           : TheMemory.shadowOf(Target) ? "&" + nameOfCell(Target, 0).Name
                                        : hexadecimal(V);
  unsigned Spare = 64 - 8 * Size;
  return std::to_string(static_cast<int64_t>(V << Spare) >> Spare);
}

} // namespace fencepost
