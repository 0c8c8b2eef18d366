// The memory models, and what the rest of Fencepost may ask of one.
//
// Each model has a file here. The two searches do not use its axioms to decide
// what is consistent: each has rules of its own, so that they test each other.

#ifndef FENCEPOST_MODEL_MODEL_H
#define FENCEPOST_MODEL_MODEL_H

#include "fencepost/abi/Tables.h"
#include "model/Instruction.h"
#include "support/Ids.h"

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace fencepost {

namespace model {
struct Event;
} // namespace model

/// Tokens and checkpoints hold these numbers, so a new model goes last.
enum class Model : uint8_t { SC, TSO, PSO, RC11, Arm, Riscv };
inline constexpr Model LastModel = Model::Riscv;

/// A step of a thread, as far as a model tells one from another.
struct Action {
  enum Form : uint8_t { Load, Store, Update, Fence, Other };

  Form Kind = Other;
  Order Ordering = Order::Plain;
  /// On a machine with store buffers, the step waits until its thread's buffer
  /// is empty.
  bool Drains = false;
  Variety Computes = Variety::Simple;
  /// Of a compare-exchange: the order of the outcome that it did not have.
  Order OtherOrdering = Order::Plain;
};

/// A seq_cst store or fence is compiled to an instruction that empties the
/// store buffer. Weaker ones are not.
constexpr bool drainsAsStoreOrFence(Order O) { return O == Order::SeqCst; }

/// How a model orders a step among the others of its thread.
struct Guarantees {
  /// A store that may still be in the buffer when later steps are taken.
  bool Buffered = false;
  /// Whoever sees this write, or one after this fence, may rely on the thread's
  /// earlier steps.
  bool Releases = false;
  /// The thread's later steps may rely on what this read's source released. A
  /// fence does that for the earlier reads.
  bool Acquires = false;

  bool operator==(const Guarantees &) const = default;
};

struct ModelDefinition {
  const char *Name;
  /// The next stronger models: it allows every execution that they allow.
  std::span<const Model> Includes;
  /// A machine runs each access as it is written, plain and volatile ones too,
  /// and of any size. A language gives no meaning to a data race or to atomics
  /// of mixed sizes, and a free must happen after all uses.
  bool IsMachine;
  bool HasStoreBuffers;
  /// Whether a fence of this order can rule out any execution.
  bool (*Heeds)(Order);
  Guarantees (*GuaranteesOf)(Action);
  /// The axioms: whether these events are an execution of the model, in which
  /// nothing orders the two that may be marked Unordered. Each update must
  /// follow its source at once in coherence order, and on a machine each thread
  /// must see its own stores: no memory order changes that, so it is not
  /// checked.
  bool (*Allows)(const std::vector<model::Event> &);
  /// Null unless the machine runs a thread's steps out of order, as far as
  /// their instructions and dependencies let it. It then has load buffering.
  Instruction (*InstructionOf)(Action);
  /// Whether InstructionOf knows the varieties of AArch64 assembly.
  bool RunsAArch64;
};

const ModelDefinition &definitionOf(Model);

/// Every model, each after all the models that it includes.
std::vector<Model> allModels();
/// Those that are checked if none is asked for, in the same order.
std::vector<Model> defaultModels();
/// The model of the processor that programs are compiled for.
Model ownMachine();
std::optional<Model> modelNamed(std::string_view);
inline const char *nameOf(Model M) { return definitionOf(M).Name; }
/// As --model takes them: "sc,tso".
std::string namesOf(std::span<const Model>);

/// Whether Weak allows every execution that Strong does. Then a proof under
/// Weak holds under Strong, and a failure under Strong is one under Weak. Of
/// two models, neither need include the other.
bool includes(Model Weak, Model Strong);
/// Those of Models that no other of them includes, in the same order.
std::vector<Model> weakestOf(std::span<const Model> Models);
/// The model that all others include. It reorders nothing.
Model strongestModel();
inline bool reorders(Model M) { return M != strongestModel(); }

inline bool racesAreErrors(Model M) { return !definitionOf(M).IsMachine; }
/// The model to check data races under.
Model languageModel();
inline bool runsOutOfOrder(Model M) { return definitionOf(M).InstructionOf; }
/// The model to suggest where load buffering matters.
Model loadBufferingModel();

} // namespace fencepost

#endif
