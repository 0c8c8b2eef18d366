// rand and random, which give the C library's own sequence in every execution.

#include "interceptors/Interceptor.h"
#include "interceptors/Records.h"

#include <cstdlib>
#include <map>
#include <vector>

/// Defined by a translation unit from which the pass has deleted calls of rand.
extern "C" [[gnu::weak,
             gnu::visibility("default")]] const char __fencepost_skips_draws;

namespace fencepost {
namespace {

// The generator's cell holds the seed above the count of numbers drawn. A seed
// of zero gives the same sequence as the default one.
constexpr unsigned SeedShift = 32;

/// The numbers of one seed, as far as any execution has drawn them.
class Sequence {
public:
  explicit Sequence(unsigned Seed) {
    initstate_r(Seed, Table.data(), Table.size(), &Generator);
  }
  Sequence(const Sequence &) = delete;
  Sequence &operator=(const Sequence &) = delete;

  int32_t at(uint32_t Index) {
    while (Drawn.size() <= Index)
      random_r(&Generator, &Drawn.emplace_back());
    return Drawn[Index];
  }

private:
  random_data Generator{};
  alignas(
      int32_t) std::array<char, 128> Table{}; ///< The default generator's size.
  std::vector<int32_t> Drawn;
};

std::map<unsigned, Sequence> Sequences;

Effect draw(const Operation &, Value Old, unsigned) { return writes(Old + 1); }

Effect reseed(const Operation &Op, Value, unsigned) {
  return writes(Op.A << SeedShift);
}

Value updateGenerator(Rule Apply, Value Seed, const char *Call) {
  return perform(unfenced(updateOf(&thisProcess().RandomState, Order::Relaxed,
                                   Apply, Seed)),
                 Call)
      .Old;
}

} // namespace

FENCEPOST_INTERPOSE(int, rand, (), ()) {
  if (&__fencepost_skips_draws)
    reachLimit(
        "the number that rand gives here is not known, as another file's "
        "back-off draws from the same sequence; let that one use rand_r");
  Value State = updateGenerator(draw, 0, "rand");
  unsigned Seed = State >> SeedShift;
  RuntimeScope Scope;
  return Sequences.try_emplace(Seed, Seed).first->second.at(State);
}

FENCEPOST_INTERPOSE(long, random, (), ()) { return model_rand(); }

FENCEPOST_INTERPOSE(void, srand, (unsigned Seed), (Seed)) {
  updateGenerator(reseed, Seed, "srand");
}

FENCEPOST_INTERPOSE(void, srandom, (unsigned Seed), (Seed)) {
  model_srand(Seed);
}

FENCEPOST_WRAP(int, rand_r, (unsigned *Seed), (Seed)) {
  unsigned Copy = load(Seed);
  int Drawn = rand_r(&Copy);
  store(Seed, Copy);
  return Drawn;
}

} // namespace fencepost
