// Cells of the runtime's that stand beside the program's objects, and the
// program's output, which is one of them.

#include "program/SideCells.h"

#include "program/Recording.h"
#include "program/Running.h"

#include <map>
#include <unordered_set>

namespace fencepost {
namespace {

constexpr Address FirstCell = arena::heap(arena::Process);

std::map<std::pair<Address, unsigned>, Address> Cells;
std::vector<SideCellKey> Keys;

std::unordered_set<std::string> Texts;
/// Output as a tree of (what came before, text), so a Value can stand for it.
std::vector<std::pair<Value, std::string_view>> Outputs;
std::map<std::pair<Value, const char *>, Value> OutputNumbers;

Effect applyPrint(const Operation &Op, Value Old, unsigned) {
  const char *Text = pointerTo<const char>(Address{Op.A});
  auto [Entry, IsNew] = OutputNumbers.try_emplace({Old, Text});
  if (IsNew) {
    Outputs.emplace_back(Old, std::string_view(Text, Op.B));
    Entry->second = Outputs.size();
  }
  return {.Does = Effect::Write, .New = Entry->second};
}

} // namespace

Address sideCell(const void *Key, unsigned Which) {
  RuntimeScope Scope;
  auto [Entry, IsNew] = Cells.try_emplace({addressOf(Key), Which});
  if (IsNew) {
    if (8 * Keys.size() >= arena::HeapBytes)
      internalError("too many synchronisation objects");
    Entry->second = FirstCell + 8 * Keys.size();
    Keys.push_back({addressOf(Key), Which});
    *TheMemory.lifeOf(Entry->second) = 0xff;
  }
  return Entry->second;
}

const SideCellKey *keyOfSideCell(Address A) {
  size_t Index = (A - FirstCell) / 8;
  return Index < Keys.size() ? &Keys[Index] : nullptr;
}

bool isSectionCell(Address A) {
  const SideCellKey *Key = keyOfSideCell(A);
  return Key && Key->Which == SideCellKey::Section;
}

Address outputCell() { return sideCell(nullptr, SideCellKey::Output); }

std::string outputText(Value V) {
  std::string Text;
  for (; V; V = Outputs[V - 1].first)
    Text.insert(0, Outputs[V - 1].second);
  return Text;
}

std::string_view keepText(std::string_view Text) {
  RuntimeScope Scope;
  return *Texts.emplace(Text).first;
}

const char *keepString(std::string_view Text) {
  RuntimeScope Scope;
  return Texts.emplace(Text).first->c_str();
}

bool beginOutput() {
  TheRemarks.Prints = true;
  return Running.Recording || Running.Mode.Outcomes;
}

void printError(std::string_view Text) {
  if (Running.Recording)
    recordOutput(Text);
}

void printOutput(std::string_view Text) {
  // An update, so that every order of two threads' output is explored.
  if (Running.Mode.Outcomes && !Text.empty())
    perform({.Kind = OpKind::Update,
             .Size = 8,
             .Flags = Operation::Unfenced,
             .Cell = outputCell(),
             .A = raw(addressOf(Text.data())),
             .B = Text.size(),
             .Apply = applyPrint},
            "print");
  printError(Text);
}

} // namespace fencepost
