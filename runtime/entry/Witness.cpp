// A token holds all that gives its path a meaning, so a replay needs no other
// option.

#include "entry/Witness.h"

#include "graph/Sampling.h"
#include "program/Tables.h"
#include "support/Invariant.h"
#include "workers/Token.h"

namespace fencepost {
namespace {

/// Part of the token's format.
enum TokenFlag : uint16_t {
  NoReduction = 1,
  WithOutcomes = 2,
  RelaxedVolatile = 4,
  Starvation = 8,
  Overtaking = 16,
  AllLoopsBounded = 32,
  Sampled = 64
};

/// Back edges in one step, if --loop-bound is not higher: a second's worth.
constexpr uint64_t LocalRounds = 100000000;

Result play(const Token &T) {
  bool Reduces = !(T.Flags & NoReduction), Outcomes = T.Flags & WithOutcomes;
  graph::Settings Graphs{T.MemoryModel, Reduces, Outcomes, T.LoopBound,
                         (T.Flags & AllLoopsBounded) != 0};
  // The state search's bound is that of the buffers.
  states::Settings States{T.MemoryModel,
                          (T.Flags & Starvation) != 0,
                          (T.Flags & Overtaking) != 0,
                          Outcomes,
                          Reduces,
                          T.LoopBound};
  Result Found =
      T.Search == Engine::States ? states::replay(States, T.Known, T.Steps)
      : T.Flags & Sampled        ? graph::replaySample(Graphs, T.Known, T.Steps)
                                 : graph::replay(Graphs, T.Known, T.Steps);
  if (Found.Answer == Verdict::Violation)
    Found.Replay = encodeToken(T);
  return Found;
}

uint32_t flagsOf(const Options &Opts, bool Reduces) {
  return (Reduces ? 0 : NoReduction) | (Opts.Outcomes ? WithOutcomes : 0) |
         (Opts.VolatileIsRelaxed ? RelaxedVolatile : 0);
}

} // namespace

void configure(const Options &Opts) {
  SelfChecking = Opts.SelfCheck;
  configureProgram(Opts.VolatileIsRelaxed,
                   std::max<uint64_t>(LocalRounds, Opts.LoopBound),
                   Opts.MaxMemory);
}

Result witnessGraph(const graph::Settings &How, const Options &Opts,
                    const Facts &Known, const Path &Steps) {
  return play(
      {programDigest(), How.MemoryModel, Engine::Graph,
       flagsOf(Opts, How.Symmetry) | (How.BoundAllLoops ? AllLoopsBounded : 0),
       How.LoopBound, Known, Steps});
}

Result witnessSample(const graph::Settings &How, const Options &Opts,
                     const Facts &Known, const Path &Seed) {
  return play({programDigest(), How.MemoryModel, Engine::Graph,
               flagsOf(Opts, true) | Sampled, 0, Known, Seed});
}

Result witnessStates(const states::Settings &How, const Options &Opts,
                     const Facts &Known, const Path &Steps) {
  return play({programDigest(), How.MemoryModel, Engine::States,
               flagsOf(Opts, How.PartialOrder) |
                   (How.Starvation ? Starvation : 0) |
                   (How.Overtaking ? Overtaking : 0),
               How.BufferBound, Known, Steps});
}

void adoptFailure(Result &Found, const Result &Other) {
  Found.Message = Other.Message;
  Found.Where = Other.Where;
  Found.Failing = Other.Failing;
  Found.Replay = Other.Replay;
}

std::optional<Result> replayToken(const Options &Opts, std::string &Error) {
  std::optional<Token> T = decodeToken(Opts.Replay, Error);
  if (!T)
    return std::nullopt;
  if (T->Binary != programDigest()) {
    Error = "the replay token was made by another binary, or with other "
            "arguments";
    return std::nullopt;
  }
  Options Its = Opts;
  Its.VolatileIsRelaxed = T->Flags & RelaxedVolatile;
  configure(Its);
  stopAtFailures();
  Result Found = play(*T);
  Found.Executions = 1;
  return Found;
}

} // namespace fencepost
