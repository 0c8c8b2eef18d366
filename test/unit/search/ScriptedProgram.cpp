// Interprets the scripts of a ScriptedProgram.

#include "ScriptedProgram.h"

namespace fencepost::test {
namespace {

Instruction perform(OpKind Kind, Variable Of, Order Ordering, Value A = 0,
                    Rule Apply = nullptr) {
  return {Instruction::Perform,
          {.Kind = Kind,
           .Ordering = Ordering,
           .Size = sizeof(Value),
           .Cell = Address{Of},
           .A = A,
           .Apply = Apply}};
}

} // namespace

Instruction load(Variable Of, Order O) { return perform(OpKind::Load, Of, O); }

Instruction store(Variable Of, Value V, Order O) {
  return perform(OpKind::Store, Of, O, V);
}

Instruction exchange(Variable Of, Value V, Order O) {
  Instruction Made = perform(
      OpKind::Update, Of, O, V, [](const Operation &Op, Value, unsigned) {
        return Effect{.Does = Effect::Write, .New = Op.A};
      });
  Made.Op.Flags = Operation::AlwaysWrites;
  return Made;
}

Instruction lock(Variable Of) {
  return perform(OpKind::Update, Of, Order::Acquire, 0,
                 [](const Operation &, Value Old, unsigned) {
                   return Effect{.Does = Old ? Effect::Sleep : Effect::Write,
                                 .New = 1};
                 });
}

Instruction unlock(Variable Of) { return store(Of, 0, Order::Release); }

Instruction noncritical() {
  return {Instruction::Perform, {.Kind = OpKind::Noncritical}};
}

Instruction enter() { return {Instruction::Perform, {.Kind = OpKind::Enter}}; }

ScriptedProgram::ScriptedProgram(std::vector<Script> Routines, unsigned Copies)
    : Program(OwnStep, OwnTrail, OwnFacts, OwnRemarks, OwnDistinctions),
      Scripts(std::move(Routines)) {
  Undo.create();
  Script Main;
  for (OpKind Kind : {OpKind::Create, OpKind::Join})
    for (Value I = 0; I < Scripts.size() * Copies; ++I)
      Main.push_back({Instruction::Perform,
                      {.Kind = Kind,
                       .A = I + 1,
                       .B = Kind == OpKind::Create ? I / Copies : 0}});
  for (const Script &Each : Scripts)
    Digits += std::ranges::count(Each, Instruction::Keep, &Instruction::Does);
  Scripts.push_back(Main);
}

void ScriptedProgram::begin(const RunMode &New, const Facts &Assumed) {
  Mode = New;
  Step = {};
  Seen = {};
  Known.assume(Assumed);
}

SuspendedThread &ScriptedProgram::prepareMain() {
  Runner &Main = Threads[ThreadId::Main] = {};
  Main.Routine = Scripts.size() - 1;
  return Main;
}

SuspendedThread &ScriptedProgram::prepareChild(const SuspendedThread &Parent) {
  auto Id = static_cast<ThreadId>(Parent.Next.A);
  Runner &Child = Threads[Id] = {};
  Child.Id = Id;
  Child.Routine = Parent.Next.B;
  return Child;
}

bool ScriptedProgram::goBack(Runner &T, uint32_t Distance) {
  const Script &Own = Scripts[T.Routine];
  auto Round = std::ranges::count(Own.begin() + (T.Counter - Distance),
                                  Own.begin() + T.Counter, Instruction::Perform,
                                  &Instruction::Does);
  T.Counter -= Distance;
  if (Mode.Loops == RunMode::LoopRule::GoOn || T.SinceVisible < Round)
    return false;
  T.Next = {.Kind = OpKind::Wait,
            .A = T.Operations - static_cast<Value>(Round)};
  return true;
}

bool ScriptedProgram::execute(Runner &T, const Instruction &I) {
  switch (I.Does) {
  case Instruction::Perform:
    T.Next = I.Op;
    if (I.Op.Size)
      T.Next.Cell = addressOf(&Variables[raw(I.Op.Cell)]);
    return true;
  case Instruction::Keep:
    Step.UsedMemory = true;
    Undo.setCell(outputCell() + I.Operand, 1, T.Register);
    break;
  case Instruction::RepeatWhile:
    if (T.Register == I.Operand)
      return goBack(T, I.Distance);
    break;
  case Instruction::Repeat:
    return goBack(T, I.Distance);
  case Instruction::Expect:
    T.Next = {.Kind = OpKind::Halt};
    if (T.Register != I.Operand)
      return true;
    break;
  case Instruction::Distinguish:
    if (Mode.WatchesSymmetry) {
      Undo.set(Symmetry.IsDistinct[T.Id], uint64_t{1});
      Symmetry.Changed = true;
    }
    break;
  }
  ++T.Counter;
  return false;
}

void ScriptedProgram::resume(SuspendedThread &Suspended) {
  auto &T = static_cast<Runner &>(Suspended);
  OpKind Answered = T.HasAsked ? T.Next.Kind : OpKind::Wait;
  Step.UsedMemory = false;
  Step.Entered = Answered == OpKind::Enter;
  if (Answered != OpKind::Wait) {
    ++T.Counter;
    ++T.Operations;
    T.SinceVisible = Step.Reply.Change == Answer::None ? T.SinceVisible + 1 : 0;
  }
  if (Answered == OpKind::Load || Answered == OpKind::Update)
    T.Register = Step.Reply.Old;
  if (Mode.TrackPhases &&
      (Answered == OpKind::Noncritical || Answered == OpKind::Enter))
    T.Stage = Answered == OpKind::Enter ? Phase::Idle : Phase::Trying;

  T.HasAsked = true;
  const Script &Own = Scripts[T.Routine];
  while (T.Counter < Own.size())
    if (execute(T, Own[T.Counter]))
      return;
  T.Next = {.Kind = T.Id == ThreadId::Main ? OpKind::Exit : OpKind::Finish};
}

std::span<char> ScriptedProgram::snapshotOf(SuspendedThread &T) {
  return {reinterpret_cast<char *>(&Threads[T.Id]), sizeof(Runner)};
}

SuspendedThread &ScriptedProgram::restoreThread(ThreadId Id,
                                                std::span<const char> Bytes) {
  std::ranges::copy(Bytes, reinterpret_cast<char *>(&Threads[Id]));
  return Threads[Id];
}

// No script uses its register across an operation.
void ScriptedProgram::identify(const SuspendedThread &Suspended,
                               std::vector<uint64_t> &Words) {
  const auto &T = static_cast<const Runner &>(Suspended);
  Words.insert(Words.end(), {raw(T.Id), T.Counter, T.HasAsked, raw(T.Stage)});
}

std::string ScriptedProgram::outputText(Value Kept) const {
  std::string Text;
  for (size_t I = 0; I < Digits; ++I)
    Text += std::to_string(Kept >> (8 * I) & 0xff);
  return Text;
}

Location ScriptedProgram::locationOf(const SuspendedThread &T) const {
  return {.File = "script", .Line = static_cast<const Runner &>(T).Counter + 1};
}

std::string ScriptedProgram::nameOf(Address Cell, size_t) const {
  return {static_cast<char>('X' + (Cell - addressOf(Variables.data())) /
                                      sizeof(Value))};
}

} // namespace fencepost::test
