// The table of memory models, and the order among them.

#include "model/Model.h"

#include "model/Definitions.h"

#include <algorithm>

namespace fencepost {
namespace {

/// By number.
constexpr std::array Table{&model::Sc, &model::Tso, &model::Pso, &model::Rc11};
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

std::optional<Model> modelNamed(std::string_view Name) {
  return findModel(
      [Name](const ModelDefinition &Each) { return Each.Name == Name; });
}

bool includes(Model Weak, Model Strong) {
  return Weak == Strong ||
         std::ranges::any_of(definitionOf(Weak).Includes, [Strong](Model Next) {
           return includes(Next, Strong);
         });
}

Model strongestModel() { return Model::SC; }

Model languageModel() { return Model::RC11; }

} // namespace fencepost
