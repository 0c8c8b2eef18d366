// Turns the threads' operations into events.

#include "graph/Execution.h"

#include "support/Wide.h"

namespace fencepost::graph {
namespace {

Drain bufferingOf(const Operation &Op, const Effect &Does) {
  if (drains(Op, Does))
    return Drain::Full;
  if (Op.Kind == OpKind::Store)
    return Drain::Store;
  return Op.Kind <= OpKind::Update ? Drain::Load : Drain::Inert;
}

Order orderOf(const Operation &Op, const Effect &Does) {
  return Op.Kind == OpKind::Update && Does.Does != Effect::Write
             ? Op.FailureOrdering
             : Op.Ordering;
}

uint64_t linkTo(const Alternative &A) {
  return uint64_t{A.Sources} << 32 | raw(A.Source);
}

} // namespace

void Execution::reset(Model M, bool Samples) {
  if (ModelOfRules != M)
    Rules = consistencyOf(M, G);
  ModelOfRules = M;
  G.reset(Rules->synchronisesAlways());
  G.Sets = Subject.Step.Sets;
  InstructionOf = definitionOf(M).InstructionOf;
  Ready = {};
  SourceLists = {};
  IsSample = Samples;
  G.Effort = 0;
  Why = {};
}

void Execution::addThread(ThreadIndex T, SuspendedThread &New) {
  Threads[T] = &New;
  Indices[New.Id] = T;
  Links[T] = 0;
}

ThreadIndex Execution::indexOf(Value Id) const {
  ThreadIndex T = Indices[static_cast<ThreadId>(Id)];
  return raw(T) < G.threads() && raw(Threads[T]->Id) == Id ? T
                                                           : ThreadIndex::None;
}

ThreadIndex Execution::joinableBy(ThreadIndex T) const {
  const Operation &Op = next(T);
  if (Op.B) {
    Value Due = Op.B & Ready.Finished & ~Ready.Joined;
    return Due ? Indices[static_cast<ThreadId>(std::countr_zero(Due))]
               : ThreadIndex::None;
  }
  ThreadIndex Other = indexOf(Op.A);
  return Other != ThreadIndex::None && G[G.tip(Other)].Kind == EventKind::Finish
             ? Other
             : ThreadIndex::None;
}

Value Execution::joinedValue(const Alternative &A) const {
  ValueBytes Bytes{};
  size_t Size = 0;
  for (uint64_t Source : SourceLists[A.Sources]) {
    const Event &Write = G[static_cast<EventId>(Source)];
    std::memcpy(&Bytes[Size], &Write.Val, Write.Where->Size);
    Size += Write.Where->Size;
  }
  return valueOfBytes(Bytes, Size);
}

Effect Execution::effectOf(ThreadIndex T, const Alternative &A) const {
  const Operation &Op = next(T);
  if (Op.Kind == OpKind::Store)
    return {.Does = Effect::Write, .New = Op.A};
  if (Op.Kind == OpKind::Load ||
      ((Op.Flags & Operation::Conditional) && Links[T] != linkTo(A)))
    return {.Does = Effect::Read};
  return Op.Apply(Op, oldValue(A), A.Variant);
}

Candidate Execution::candidate(ThreadIndex T, const Alternative &A) const {
  return {T, A.Source, bufferingOf(next(T), A.Does), orderOf(next(T), A.Does)};
}

void Execution::constrainDraft(ThreadIndex T, const Effect &Does) {
  const Requirements &Needs = thread(T).Needs;
  G.constraintOf(G.end()) = {
      InstructionOf(actionOf(next(T), Does, Needs.Computes)), Needs};
}

Event &Execution::draft(ThreadIndex T, const Alternative &A) {
  const Operation &Op = next(T);
  Event &E = G.draft();
  E.Thread = T;
  E.AfterPlain = G.length(T) && G[G.tip(T)].BeforePlain;
  E.Buffering = bufferingOf(Op, A.Does);
  E.Ordering = orderOf(Op, A.Does);
  if (Ready.InBlock == T) [[unlikely]]
    E.Block = G[G.tip(T)].Block;
  if (InstructionOf) [[unlikely]]
    constrainDraft(T, A.Does);
  if (Op.Kind <= OpKind::Update) {
    E.Kind = EventKind::Access;
    E.Where = G[A.Source].Where;
    E.Source = A.Source;
    E.Val = A.Does.New;
    E.Reads = Op.Kind != OpKind::Store;
    E.Writes = A.Does.Does == Effect::Write;
    E.Flags = Op.Flags;
    E.Adds =
        Op.Arithmetic == UpdateKind::Add || Op.Arithmetic == UpdateKind::Sub;
    E.Unfenced = (Op.Flags & Operation::Unfenced) || A.Does.Unfenced;
    return E;
  }
  switch (Op.Kind) {
  case OpKind::AtomicBegin:
    E.Block = G.end();
    [[fallthrough]];
  case OpKind::AtomicEnd:
    E.Ordering = Order::SeqCst;
    [[fallthrough]];
  case OpKind::Fence:
    E.Kind = EventKind::Fence;
    break;
  case OpKind::Create:
    E.Kind = EventKind::Create;
    E.Val = G.threads();
    break;
  case OpKind::Join:
    E.Kind = EventKind::Join;
    E.Val = raw(joinableBy(T));
    break;
  case OpKind::Finish:
    E.Kind = EventKind::Finish;
    break;
  case OpKind::Choose:
    E.Val = A.Does.Spurious ? Op.B : 0;
    break;
  default:
    break;
  }
  return E;
}

void Execution::setLink(ThreadIndex T, const Alternative &A) {
  Subject.Undo.set(Links[T], next(T).Flags & Operation::Linked ? linkTo(A) : 0);
}

StepResult Execution::stop(Ending End, std::string Message, ThreadIndex At) {
  Why = {End, {}, std::move(Message), locationOf(At)};
  return StepResult::Stopped;
}

StepResult Execution::restartWith(const Fact &New) {
  Subject.Known.learn(New);
  Why = {Ending::Learnt};
  return StepResult::Stopped;
}

} // namespace fencepost::graph
