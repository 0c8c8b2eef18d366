// The table of memory models, and the order among them.

#include "model/Model.h"

#include "model/Definitions.h"

#include <algorithm>

namespace fencepost {
namespace {

/// Indexed by Model.
constexpr std::array Table{&model::Sc,   &model::Tso, &model::Pso,
                           &model::Rc11, &model::Arm, &model::Riscv};
static_assert(Table.size() == raw(LastModel) + 1);

template <typename Predicate> std::optional<Model> findModel(Predicate Holds) {
  for (size_t I = 0; I < Table.size(); ++I)
    if (Holds(*Table[I]))
      return static_cast<Model>(I);
  return std::nullopt;
}

} // namespace

const ModelDefinition &definitionOf(Model M) { return *Table[raw(M)]; }

std::vector<Model> allModels() {
  std::vector<Model> All;
  for (size_t I = 0; I < Table.size(); ++I) {
    auto M = static_cast<Model>(I);
    All.insert(std::ranges::find_if(
                   All, [M](Model Other) { return includes(Other, M); }),
               M);
  }
  return All;
}

Model ownMachine() {
#ifdef __aarch64__
  return Model::Arm;
#else
  return Model::TSO;
#endif
}

std::vector<Model> defaultModels() {
  std::vector<Model> Models = allModels();
  std::erase_if(Models, [](Model M) {
    return runsOutOfOrder(ownMachine())
               ? reorders(M) && M != ownMachine() && M != languageModel()
               : runsOutOfOrder(M);
  });
  return Models;
}

std::optional<Model> modelNamed(std::string_view Name) {
  return findModel(
      [Name](const ModelDefinition &Each) { return Each.Name == Name; });
}

std::string namesOf(std::span<const Model> Models) {
  std::string List;
  for (Model M : Models)
    List.append(List.empty() ? "" : ",").append(nameOf(M));
  return List;
}

bool includes(Model Weak, Model Strong) {
  return Weak == Strong ||
         std::ranges::any_of(definitionOf(Weak).Includes, [Strong](Model Next) {
           return includes(Next, Strong);
         });
}

std::vector<Model> weakestOf(std::span<const Model> Models) {
  std::vector<Model> Weakest;
  for (Model M : Models)
    if (std::ranges::none_of(Models, [M](Model Other) {
          return Other != M && includes(Other, M);
        }))
      Weakest.push_back(M);
  return Weakest;
}

Model strongestModel() { return Model::SC; }

Model languageModel() { return Model::RC11; }

Model loadBufferingModel() { return Model::Arm; }

} // namespace fencepost
