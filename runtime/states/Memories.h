// Whole contents of the program's memory, each named by one number.

#ifndef FENCEPOST_STATES_MEMORIES_H
#define FENCEPOST_STATES_MEMORIES_H

#include "program/Program.h"
#include "support/Interner.h"

#include <map>
#include <optional>
#include <unordered_map>
#include <unordered_set>

namespace fencepost::states {

enum class MemoryId : uint32_t { AsLoaded = 0 };
/// Words are numbered from one as they are first met.
enum class WordId : uint32_t { None = 0 };

/// A memory is a binary tree with a word at each node, reached by the bits of
/// its number. Equal subtrees are shared and unchanged ones are empty, so equal
/// contents have equal numbers and a memory costs only what it changes.
class Memories {
public:
  explicit Memories(Program &Subject) : Subject(Subject), Writes(1 << 14) {}

  /// The word must not have been changed yet, unless it has a number.
  WordId wordAt(Address Word);

  uint64_t read(MemoryId Id, WordId Word) const {
    uint32_t Node = raw(Id);
    for (uint32_t Path = raw(Word); Path > 1 && Node; Path >>= 1)
      Node = child(Node, Path & 1);
    return Words[raw(Word)].Loaded ^ (Node ? Nodes[Node][0] : 0);
  }
  MemoryId write(MemoryId, WordId, uint64_t Content);

  /// Calls Visit(address, content) for each word that is not as it was loaded.
  template <typename F>
  void forEachChange(MemoryId Id, F Visit, uint32_t Path = 0,
                     unsigned Depth = 0) const {
    if (Id == MemoryId::AsLoaded)
      return;
    if (uint64_t Difference = Nodes[raw(Id)][0]) {
      const Origin &Its = Words[Path | 1U << Depth];
      Visit(Its.At, Its.Loaded ^ Difference);
    }
    for (unsigned Side : {0, 1})
      forEachChange(MemoryId{child(raw(Id), Side)}, Visit, Path | Side << Depth,
                    Depth + 1);
  }

  /// Gives the real memory this content.
  void load(MemoryId);
  /// The number of the real memory, after the changes on the trail. Empties the
  /// trail.
  MemoryId absorbTrail();

  struct Variety {
    Address At;
    size_t Values;
  };
  /// The four bytes that have held the most different values.
  std::optional<Variety> mostVaried() const;

  size_t bytes() const { return Nodes.bytes() + 64 * Words.size(); }

private:
  struct Origin {
    Address At;
    uint64_t Loaded;
  };
  struct CachedWrite {
    uint64_t Content;
    MemoryId From, To;
    WordId Word;
  };

  uint32_t child(uint32_t Id, unsigned Side) const {
    return static_cast<uint32_t>(Nodes[Id][1] >> (32 * Side));
  }
  WordId number(Address Word, uint64_t Loaded);
  uint32_t replace(uint32_t Id, uint32_t Path, uint64_t Difference);
  void load(uint32_t From, uint32_t To, uint32_t Path, unsigned Depth);
  void noteValues(Address Word, uint64_t Old, uint64_t New);

  Program &Subject;
  /// A node is its word's difference from what was loaded, and its children.
  Interner Nodes;
  std::vector<Origin> Words{Origin{}};
  std::unordered_map<Address, WordId> Numbers;
  std::vector<CachedWrite> Writes;
  std::map<Address, std::unordered_set<uint32_t>> Values;
  MemoryId InMemory = MemoryId::AsLoaded;
};

} // namespace fencepost::states

#endif
