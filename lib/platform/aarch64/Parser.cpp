// Reads AArch64 assembly by a table of mnemonics and the operands they take.
//
// LLVM's own parser would need a real register for each operand, and answers in
// opcodes that no installed header names. This one does not check the ranges of
// immediates, so it accepts some lines that do not assemble.

#include "platform/aarch64/Parser.h"

#include "llvm/ADT/StringExtras.h"
#include "llvm/ADT/StringMap.h"
#include "llvm/ADT/StringSwitch.h"

using namespace llvm;

namespace fencepost::aarch64 {
namespace {

/// A mnemonic's meaning, and a letter for each of its operands:
///
///   d  a result                 s  a register or a number
///   x  a result and a source    f  as s, perhaps shifted or extended
///   m  an address               b  an address that is just a register
///   c  a condition              !  a condition, taken as its opposite
///   l  a label                  n  the flags of ccmp
///   i  a field's lowest bit and width
///   e  the source of sxtb and its kin, whose mnemonic names the extension
///   o  a barrier's option       y  a system register
///   w  the status of a store-exclusive
///   h  the number of a hint that does nothing here
///   *  anything, which is ignored
///
/// These stand for operands that an alias leaves out:
///
///   -  no result     0  zero     =  the source before it again
struct Syntax {
  StringRef Operands;
  Operation Meaning;
};

using FormTable = StringMap<Syntax>;

void addArithmetic(FormTable &Forms) {
  auto Add = [&](StringRef Name, StringRef Operands, Operation Meaning) {
    Forms[Name] = {Operands, std::move(Meaning)};
  };
  for (bool Sets : {false, true}) {
    std::string S = Sets ? "s" : "";
    Add("add" + S, "dsf", {.Does = Op::Add, .SetsFlags = Sets});
    Add("sub" + S, "dsf", {.Does = Op::Subtract, .SetsFlags = Sets});
    Add("neg" + S, "d0f", {.Does = Op::Subtract, .SetsFlags = Sets});
    Add("adc" + S, "dss", {.Does = Op::AddWithCarry, .SetsFlags = Sets});
    for (auto [Name, Operands] : {std::pair{"sbc", "dss"}, {"ngc", "d0s"}})
      Add(Name + S, Operands,
          {.Does = Op::AddWithCarry, .Inverts = true, .SetsFlags = Sets});
    Add("and" + S, "dsf", {.Does = Op::And, .SetsFlags = Sets});
    Add("bic" + S, "dsf",
        {.Does = Op::And, .Inverts = true, .SetsFlags = Sets});
  }
  Add("cmp", "-sf", {.Does = Op::Subtract, .SetsFlags = true});
  Add("cmn", "-sf", {.Does = Op::Add, .SetsFlags = true});
  Add("tst", "-sf", {.Does = Op::And, .SetsFlags = true});
  Add("ccmp", "-ssnc", {.Does = Op::Subtract, .SetsFlags = true});
  Add("ccmn", "-ssnc", {.Does = Op::Add, .SetsFlags = true});
  Add("orr", "dsf", {.Does = Op::Or});
  Add("orn", "dsf", {.Does = Op::Or, .Inverts = true});
  Add("eor", "dsf", {.Does = Op::Xor});
  Add("eon", "dsf", {.Does = Op::Xor, .Inverts = true});
  for (StringRef Name : {"mov", "movz"})
    Add(Name, "d0f", {.Does = Op::Or});
  for (StringRef Name : {"mvn", "movn"})
    Add(Name, "d0f", {.Does = Op::Or, .Inverts = true});
  for (StringRef Name : {"uxtb", "uxth", "uxtw", "sxtb", "sxth", "sxtw"})
    Add(Name, "d0e", {.Does = Op::Or});
  Add("movk", "xf", {.Does = Op::MoveKeeping});
  Add("mul", "dss0", {.Does = Op::MultiplyAdd});
  Add("madd", "dsss", {.Does = Op::MultiplyAdd});
  Add("mneg", "dss0", {.Does = Op::MultiplySubtract});
  Add("msub", "dsss", {.Does = Op::MultiplySubtract});
  Add("lsl", "dss", {.Does = Op::Shift, .Shift = ShiftKind::Left});
  Add("lsr", "dss", {.Does = Op::Shift, .Shift = ShiftKind::Right});
  Add("asr", "dss", {.Does = Op::Shift, .Shift = ShiftKind::RightSigned});
  Add("ror", "dss", {.Does = Op::Shift, .Shift = ShiftKind::Rotate});
  Add("ubfx", "dsi", {.Does = Op::ExtractField});
  Add("sbfx", "dsi", {.Does = Op::ExtractField, .Signed = true});
  Add("bfi", "xsi", {.Does = Op::InsertField});
  Add("bfxil", "xsi", {.Does = Op::ExtractIntoLow});
  Add("ubfiz", "d0si", {.Does = Op::InsertField});
  Add("clz", "ds", {.Does = Op::CountZeros});
  Add("rbit", "ds", {.Does = Op::ReverseBits});
  Add("rev", "ds", {.Does = Op::ReverseBytes});
  Add("csel", "dssc", {.Does = Op::Select});
  Add("csinc", "dssc", {.Does = Op::SelectIncrement});
  Add("csinv", "dssc", {.Does = Op::SelectInvert});
  Add("csneg", "dssc", {.Does = Op::SelectNegate});
  Add("cset", "d00!", {.Does = Op::SelectIncrement});
  Add("csetm", "d00!", {.Does = Op::SelectInvert});
  Add("cinc", "ds=!", {.Does = Op::SelectIncrement});
  Add("cinv", "ds=!", {.Does = Op::SelectInvert});
  Add("cneg", "ds=!", {.Does = Op::SelectNegate});
}

constexpr std::array<StringLiteral, 15> ConditionNames = {
    "eq", "ne", "hs", "lo", "mi", "pl", "vs", "vc",
    "hi", "ls", "ge", "lt", "gt", "le", "al"};

void addControl(FormTable &Forms) {
  Forms["b"] = {"l", {.Does = Op::Branch}};
  auto AddBranch = [&](StringRef Name) {
    for (StringRef Prefix : {"b", "b."})
      Forms[(Prefix + Name).str()] = {
          "l",
          {.Does = Op::Branch,
           .When = conditionNamed(Name).value_or(Cond::Always)}};
  };
  for_each(ConditionNames, AddBranch);
  AddBranch("cs");
  AddBranch("cc");
  Forms["cbz"] = {"sl", {.Does = Op::BranchOnZero}};
  Forms["cbnz"] = {"sl", {.Does = Op::BranchOnZero, .Inverts = true}};
  Forms["tbz"] = {"ssl", {.Does = Op::BranchOnBit}};
  Forms["tbnz"] = {"ssl", {.Does = Op::BranchOnBit, .Inverts = true}};
  for (StringRef Name : {"nop", "yield", "wfe", "sev", "sevl", "csdb", "sb"})
    Forms[Name] = {"", {}};
  Forms["hint"] = {"h", {}};
  for (StringRef Name : {"prfm", "prfum", "bti", ".arch", ".arch_extension",
                         ".cpu", ".align", ".balign", ".p2align"})
    Forms[Name] = {"*", {}};
  Forms["clrex"] = {"*", {.Does = Op::ClearExclusive}};
  Forms["dmb"] = Forms["dsb"] = {"o", {.Does = Op::Barrier}};
  Forms["isb"] = {"*",
                  {.Does = Op::Barrier, .Barrier = BarrierKind::Instructions}};
  Forms["mrs"] = {"dy", {}};
}

/// Adds Name for a whole register, and its forms for one and two bytes.
void addSizes(FormTable &Forms, const Twine &Name, StringRef Operands,
              Operation Meaning) {
  for (auto [Suffix, Size] : {std::pair{"", 0}, {"b", 1}, {"h", 2}}) {
    Meaning.Size = Size;
    Forms[(Name + Suffix).str()] = {Operands, Meaning};
  }
}

void addLoadsAndStores(FormTable &Forms) {
  auto AddLoad = [&](StringRef Name, Operation Meaning) {
    addSizes(Forms, Name, "dm", Meaning);
    Meaning.Signed = true;
    for (auto [Suffix, Size] : {std::pair{"sb", 1}, {"sh", 2}, {"sw", 4}}) {
      Meaning.Size = Size;
      Forms[(Name + Suffix).str()] = {"dm", Meaning};
    }
  };
  const Operation Ldapr{
      .Does = Op::Load, .Acquires = true, .PassesReleases = true};
  AddLoad("ldr", {.Does = Op::Load});
  AddLoad("ldur", {.Does = Op::Load});
  AddLoad("ldapur", Ldapr);
  addSizes(Forms, "ldapr", "db", Ldapr);
  addSizes(Forms, "ldar", "db", {.Does = Op::Load, .Acquires = true});
  addSizes(Forms, "str", "sm", {.Does = Op::Store});
  addSizes(Forms, "stur", "sm", {.Does = Op::Store});
  addSizes(Forms, "stlr", "sb", {.Does = Op::Store, .Releases = true});
  addSizes(Forms, "stlur", "sm", {.Does = Op::Store, .Releases = true});
  Forms["ldp"] = {"ddm", {.Does = Op::Load, .IsPair = true}};
  Forms["stp"] = {"ssm", {.Does = Op::Store, .IsPair = true}};
  addSizes(Forms, "ldxr", "db", {.Does = Op::LoadExclusive});
  addSizes(Forms, "ldaxr", "db", {.Does = Op::LoadExclusive, .Acquires = true});
  addSizes(Forms, "stxr", "wsb", {.Does = Op::StoreExclusive});
  addSizes(Forms, "stlxr", "wsb",
           {.Does = Op::StoreExclusive, .Releases = true});
  for (bool Orders : {false, true}) {
    Forms[Orders ? "ldaxp" : "ldxp"] = {
        "ddb", {.Does = Op::LoadExclusive, .IsPair = true, .Acquires = Orders}};
    Forms[Orders ? "stlxp" : "stxp"] = {
        "wssb",
        {.Does = Op::StoreExclusive, .IsPair = true, .Releases = Orders}};
  }
}

/// The atomics of the Large System Extensions.
void addAtomics(FormTable &Forms) {
  using Rmw = AtomicRMWInst;
  for (StringRef Order : {"", "a", "l", "al"}) {
    Operation Meaning{.Does = Op::CompareAndSwap,
                      .Acquires = Order.contains('a'),
                      .Releases = Order.contains('l')};
    addSizes(Forms, "cas" + Order, "xsb", Meaning);
    Syntax &Pair = Forms[("casp" + Order).str()] = {"xxssb", Meaning};
    Pair.Meaning.IsPair = true;
    Meaning.Does = Op::Update;
    addSizes(Forms, "swp" + Order, "sdb", Meaning);
    for (auto [Name, Update] : {std::pair{"add", Rmw::Add},
                                {"clr", Rmw::And},
                                {"eor", Rmw::Xor},
                                {"set", Rmw::Or},
                                {"smax", Rmw::Max},
                                {"smin", Rmw::Min},
                                {"umax", Rmw::UMax},
                                {"umin", Rmw::UMin}}) {
      Meaning.Update = Update;
      Meaning.Inverts = Update == Rmw::And;
      addSizes(Forms, Twine("ld") + Name + Order, "sdb", Meaning);
      if (!Meaning.Acquires)
        addSizes(Forms, Twine("st") + Name + Order, "s-b", Meaning);
    }
  }
}

const FormTable &allForms() {
  static const FormTable Forms = [] {
    FormTable Made;
    addArithmetic(Made);
    addControl(Made);
    addLoadsAndStores(Made);
    addAtomics(Made);
    return Made;
  }();
  return Forms;
}

/// Splits at the commas that are outside brackets.
SmallVector<StringRef, 4> splitOperands(StringRef Text) {
  SmallVector<StringRef, 4> Words;
  for (bool More = !Text.trim().empty(); More;) {
    Text = Text.ltrim();
    size_t Comma = Text.find(',', Text.starts_with("[") ? Text.find(']') : 0);
    Words.push_back(Text.take_front(Comma).trim());
    More = Comma != StringRef::npos;
    Text = Text.substr(More ? Comma + 1 : Comma);
  }
  return Words;
}

/// Reads the operands of one instruction. A member that returns a bool says
/// whether its operand was there and was understood.
class LineReader {
public:
  LineReader(StringRef Text, const Binding &Bound, Operation &Into)
      : Words(splitOperands(Text)), Bound(Bound), Into(Into) {}

  bool read(StringRef Letters) {
    return all_of(Letters, [&](char Letter) { return readOperand(Letter); }) &&
           Next == Words.size();
  }

  StringRef Label;

private:
  StringRef take() { return Next++ < Words.size() ? Words[Next - 1] : ""; }
  const BoundOperand *operandNamed(StringRef Word, StringRef &Modifier) const;
  std::optional<uint64_t> takeTerm(StringRef &Text) const;
  std::optional<uint64_t> takeExpression(StringRef &Text, unsigned Level) const;
  std::optional<uint64_t> numberOf(StringRef Word) const;
  std::optional<Source> registerOf(StringRef Word) const;
  bool readNumber(unsigned &Number, unsigned Limit);
  bool readRegister(Source &Read);
  bool readSource(Source &Read);
  bool readModifier(Source &Read);
  bool readAddress(bool AllowsOffset);
  bool readBarrier();
  bool readOperand(char Letter);

  SmallVector<StringRef, 4> Words;
  size_t Next = 0;
  const Binding &Bound;
  Operation &Into;
};

uint64_t applyOperator(char Sign, uint64_t Left, uint64_t Right) {
  switch (Sign) {
  case '+':
    return Left + Right;
  case '-':
    return Left - Right;
  case '|':
    return Left | Right;
  case '&':
    return Left & Right;
  case '^':
    return Left ^ Right;
  case '*':
    return Left * Right;
  default:
    return Left << Right;
  }
}

bool applyExtension(StringRef Name, Source &To) {
  To.Signed = Name.starts_with("s");
  if (Name.size() != 4 ||
      (!Name.starts_with("uxt") && !Name.starts_with("sxt")))
    return false;
  size_t Power = StringRef("bhwx").find(Name.back());
  if (Power == StringRef::npos)
    return false;
  To.Bytes = 1U << Power;
  return true;
}

const BoundOperand *LineReader::operandNamed(StringRef Word,
                                             StringRef &Modifier) const {
  if (!Word.consume_front("$") ||
      (Word.consume_front("{") && !Word.consume_back("}")))
    return nullptr;
  std::tie(Word, Modifier) = Word.split(':');
  unsigned Number = 0;
  return Word.getAsInteger(10, Number) || Number >= Bound.Operands.size()
             ? nullptr
             : &Bound.Operands[Number];
}

/// Takes a literal, a constant operand or a term in brackets, with its signs.
std::optional<uint64_t> LineReader::takeTerm(StringRef &Text) const {
  Text = Text.ltrim();
  if (bool Negates = Text.consume_front("-");
      Negates || Text.consume_front("~")) {
    std::optional<uint64_t> Rest = takeTerm(Text);
    return Rest ? std::optional(~*Rest + Negates) : Rest;
  }
  if (Text.consume_front("(")) {
    std::optional<uint64_t> Inner = takeExpression(Text, 0);
    return Text.consume_front(")") ? Inner : std::nullopt;
  }
  StringRef Word = Text.take_while(
      [](char C) { return isAlnum(C) || StringRef("${:}").contains(C); });
  Text = Text.drop_front(Word.size());
  StringRef Modifier;
  const BoundOperand *Named = operandNamed(Word, Modifier);
  if (uint64_t Number = 0; !Named)
    return Word.getAsInteger(0, Number) ? std::nullopt : std::optional(Number);
  if (Named->Where != BoundOperand::AsNumber ||
      !is_contained({"", "w", "x", "c"}, Modifier))
    return std::nullopt;
  const auto *Known = cast<ConstantInt>(Named->Argument);
  return Known->getBitWidth() == 1 ? Known->isOne() : Known->getSExtValue();
}

/// Takes terms and the operators from Level on. The assembler binds + and -
/// least, then the bitwise operators, then * and <<.
std::optional<uint64_t> LineReader::takeExpression(StringRef &Text,
                                                   unsigned Level) const {
  static constexpr std::array<StringLiteral, 3> Operators{"+-", "|&^", "*<"};
  if (Level == Operators.size())
    return takeTerm(Text);
  std::optional<uint64_t> Left = takeExpression(Text, Level + 1);
  for (Text = Text.ltrim();
       Left && !Text.empty() && Operators[Level].contains(Text.front());
       Text = Text.ltrim()) {
    const char Sign = Text.front();
    if (!Text.consume_front(Sign == '<' ? "<<" : Text.take_front()))
      return std::nullopt;
    std::optional<uint64_t> Right = takeExpression(Text, Level + 1);
    if (!Right || (Sign == '<' && *Right >= 64))
      return std::nullopt;
    Left = applyOperator(Sign, *Left, *Right);
  }
  return Left;
}

std::optional<uint64_t> LineReader::numberOf(StringRef Word) const {
  Word.consume_front("#");
  std::optional<uint64_t> Number = takeExpression(Word, 0);
  return Word.empty() ? Number : std::nullopt;
}

std::optional<Source> LineReader::registerOf(StringRef Word) const {
  StringRef Modifier;
  if (const BoundOperand *Named = operandNamed(Word, Modifier)) {
    Source Found{.Register = Named->Register,
                 .Bytes = Modifier == "w" ? 4U : 8U};
    // A constant may be in a register, or be the zero register.
    if (std::optional<uint64_t> Number = numberOf(Word))
      return Source{.Number = *Number, .Bytes = Found.Bytes};
    if (Named->Where == BoundOperand::InRegister &&
        is_contained({"", "w", "x"}, Modifier))
      return Found;
    return std::nullopt;
  }
  std::optional<Slot> Named =
      Word == "wzr" || Word == "xzr" ? ZeroSlot : machineRegister(Word);
  if (!Named)
    return std::nullopt;
  return Source{.Register = *Named, .Bytes = Word.front() == 'w' ? 4U : 8U};
}

bool LineReader::readNumber(unsigned &Number, unsigned Limit) {
  uint64_t Found = numberOf(take()).value_or(UINT64_MAX);
  Number = Found;
  return Found <= Limit;
}

/// The first register gives the instruction its width.
bool LineReader::readRegister(Source &Read) {
  std::optional<Source> Found = registerOf(take());
  if (!Found)
    return false;
  Read = *Found;
  if (!Into.Width)
    Into.Width = Read.Bytes;
  return true;
}

bool LineReader::readSource(Source &Read) {
  std::optional<uint64_t> Number =
      Into.Width && Next < Words.size() ? numberOf(Words[Next]) : std::nullopt;
  if (!Number)
    return readRegister(Read);
  Read = {.Number = *Number, .Bytes = Into.Width};
  ++Next;
  return true;
}

bool LineReader::readModifier(Source &Read) {
  if (Next >= Words.size())
    return true;
  StringRef Word = take();
  StringRef Name = Word.take_while(isAlpha);
  StringRef Rest = Word.drop_front(Name.size()).trim();
  std::optional<uint64_t> Amount = Rest.empty() ? 0 : numberOf(Rest);
  if (!Amount || *Amount >= uint64_t{8} * Into.Width)
    return false;
  Read.Amount = *Amount;
  auto Shift = StringSwitch<std::optional<ShiftKind>>(Name)
                   .Case("lsl", ShiftKind::Left)
                   .Case("lsr", ShiftKind::Right)
                   .Case("asr", ShiftKind::RightSigned)
                   .Case("ror", ShiftKind::Rotate)
                   .Default(std::nullopt);
  Read.Shift = Shift.value_or(ShiftKind::Left);
  return Shift || applyExtension(Name, Read);
}

bool LineReader::readAddress(bool AllowsOffset) {
  StringRef Word = take(), Modifier;
  if (const BoundOperand *Named = operandNamed(Word, Modifier)) {
    Into.Address = {{.Register = Named->Register}};
    return Named->Where == BoundOperand::InMemory
               ? Modifier.empty()
               : Named->Where == BoundOperand::InRegister && Modifier == "a";
  }
  if (!Word.consume_front("[") || !Word.consume_back("]"))
    return false;
  Operation Sum;
  LineReader Parts(Word, Bound, Sum);
  if (!Parts.read(Parts.Words.size() > 1 ? "sf" : "s") || Sum.Width != 8)
    return false;
  Into.Address.assign(Sum.Sources.begin(), Sum.Sources.end());
  const Source &Last = Into.Address.back();
  return Into.Address.front().Register != ZeroSlot &&
         (AllowsOffset || Into.Address.size() == 1 ||
          (Last.Register == ZeroSlot && Last.Number == 0));
}

bool LineReader::readBarrier() {
  static constexpr std::array<StringLiteral, 16> Options = {
      "#0", "oshld", "oshst", "osh", "#4",  "nshld", "nshst", "nsh",
      "#8", "ishld", "ishst", "ish", "#12", "ld",    "st",    "sy"};
  StringRef Word = take();
  std::optional<BarrierKind> Kind = barrierNumbered(
      numberOf(Word).value_or(find(Options, Word) - Options.begin()),
      Into.Mnemonic == "dsb");
  Into.Barrier = Kind.value_or(BarrierKind::Full);
  return Kind.has_value();
}

bool LineReader::readOperand(char Letter) {
  switch (Letter) {
  case 'd':
  case 'w':
  case 'x': {
    Source Read;
    if (!readRegister(Read) || Read.Number != 0 || Read.Bytes != Into.Width)
      return false;
    Into.Results.push_back(Read.Register);
    if (Letter == 'x')
      Into.Sources.push_back(Read);
    return Letter != 'w' || std::exchange(Into.Width, 0) == 4;
  }
  case 's':
    return readSource(Into.Sources.emplace_back()) &&
           Into.Sources.back().Bytes == Into.Width;
  case 'f':
    return readSource(Into.Sources.emplace_back()) &&
           readModifier(Into.Sources.back());
  case 'e':
    return readRegister(Into.Sources.emplace_back()) &&
           applyExtension(Into.Mnemonic, Into.Sources.back());
  case 'm':
  case 'b':
    return readAddress(Letter == 'm');
  case 'c':
  case '!': {
    std::optional<Cond> When = conditionNamed(take());
    if (!When || (Letter == '!' && When == Cond::Always))
      return false;
    Into.When = static_cast<Cond>(to_underlying(*When) ^ (Letter == '!'));
    return true;
  }
  case 'l':
    Label = take();
    return !Label.empty();
  case 'n':
    return readNumber(Into.OtherFlags, 15);
  case 'i':
    return readNumber(Into.Lowest, 8 * Into.Width - 1) &&
           readNumber(Into.Bits, 8 * Into.Width - Into.Lowest) && Into.Bits > 0;
  case 'o':
    return readBarrier();
  case 'h':
    return isIdleHint(numberOf(take()).value_or(UINT64_MAX));
  case 'y':
    Into.Does = readingOf(take()).value_or(Op::Hint);
    return Into.Does != Op::Hint && Into.Width == 8;
  case '-':
    Into.Results.push_back(ZeroSlot);
    return true;
  case '0':
  case '=':
    Into.Sources.push_back(Letter == '0' ? Source{} : Into.Sources.back());
    return true;
  default:
    Next = Words.size();
    return true;
  }
}

/// The lines of Text, without comments.
std::vector<std::string> linesOf(StringRef Text) {
  std::vector<std::string> Lines(1);
  while (!Text.empty()) {
    if (Text.consume_front("/*")) {
      Text = Text.split("*/").second;
      Lines.back() += ' ';
    } else if (Text.starts_with("//")) {
      Text = Text.substr(Text.find('\n'));
    } else if (Text.consume_front("${:uid}")) {
      Lines.back() += '0';
    } else if (Text.consume_front("\n") || Text.consume_front(";")) {
      Lines.emplace_back();
    } else {
      Lines.back() += Text.front();
      Text = Text.drop_front();
    }
  }
  return Lines;
}

bool isOfName(char C) { return isAlnum(C) || C == '_' || C == '.'; }

/// A label or a branch to one, and the index of its operation.
struct LabelUse {
  std::string Name;
  unsigned Index;
};

/// "1b" and "1f" are the nearest "1:" before and after the branch.
std::optional<unsigned> resolveLabel(const LabelUse &Branch,
                                     ArrayRef<LabelUse> Labels) {
  StringRef Name = Branch.Name;
  bool IsLocal = isDigit(Name.front());
  bool Back = IsLocal && Name.consume_back("b");
  if (IsLocal && !Back && !Name.consume_back("f"))
    return std::nullopt;
  std::optional<unsigned> Found;
  for (const LabelUse &Each : Labels)
    if (Each.Name == Name &&
        (!IsLocal || (Each.Index <= Branch.Index) == Back) && (Back || !Found))
      Found = Each.Index;
  return Found;
}

/// The target of a branch to ".", or to a distance from there such as ".+8".
std::optional<unsigned> resolveDistance(const LabelUse &Branch,
                                        ArrayRef<Operation> Code) {
  std::string Packed = Branch.Name;
  llvm::erase(Packed, ' ');
  StringRef Text = Packed;
  if (!Text.consume_front("."))
    return std::nullopt;
  bool Back = Text.consume_front("-");
  unsigned Bytes = 0;
  if (!Text.empty() && ((!Back && !Text.consume_front("+")) ||
                        Text.getAsInteger(0, Bytes) || Bytes % 4))
    return std::nullopt;
  unsigned Count = Bytes / 4;
  if (Count > (Back ? Branch.Index : Code.size() - Branch.Index))
    return std::nullopt;
  unsigned First = Back ? Branch.Index - Count : Branch.Index;
  // A directive need not take four bytes.
  if (any_of(Code.slice(First, Count), [](const Operation &Each) {
        return Each.Mnemonic.front() == '.';
      }))
    return std::nullopt;
  return Back ? First : First + Count;
}

/// Completes what the operands decide. False if they do not suit the mnemonic.
bool settle(Operation &Read) {
  if (Read.accesses() && !Read.Size)
    Read.Size = Read.Width;
  if (Read.Does == Op::CompareAndSwap)
    return Read.Results.front() != ZeroSlot;
  // The architecture leaves these uses of one register unpredictable.
  if (Read.Results.size() == 2)
    return Read.Results[0] != Read.Results[1];
  if (Read.Does == Op::StoreExclusive)
    return none_of(
        concat<Source>(Read.Sources, Read.Address), [&](const Source &Each) {
          return Each.Register != ZeroSlot && Each.Register == Read.Results[0];
        });
  if (Read.Does != Op::BranchOnBit && Read.Does != Op::MoveKeeping)
    return true;
  const Source &Last = Read.Sources.back();
  return Last.Register == ZeroSlot &&
         Last.Number < (Read.branches() ? 8 * Read.Width : 0x10000);
}

} // namespace

std::optional<Cond> conditionNamed(StringRef Name) {
  Name = Name == "cs" ? "hs" : Name == "cc" ? "lo" : Name;
  const auto *Found = find(ConditionNames, Name);
  if (Found == ConditionNames.end())
    return std::nullopt;
  return static_cast<Cond>(Found - ConditionNames.begin());
}

std::optional<BarrierKind> barrierNumbered(uint64_t Option, bool Completes) {
  constexpr unsigned NotShared = 1;
  if (Option > 15 || Option >> 2 == NotShared || (Option & 3) == 0)
    return std::nullopt;
  if ((Option & 3) == 2)
    return Completes ? BarrierKind::CompletedStores : BarrierKind::Stores;
  return (Option & 3) == 1 ? BarrierKind::Loads : BarrierKind::Full;
}

bool isIdleHint(uint64_t Number) {
  // These are nop, yield, wfe, sev, sevl, csdb and the four forms of bti.
  return is_contained({0U, 1U, 2U, 4U, 5U, 20U, 32U, 34U, 36U, 38U}, Number);
}

bool looksLikeAArch64(StringRef Line) {
  auto Found = allForms().find(Line.take_while(isOfName).lower());
  return Found != allForms().end() && Found->first() != "nop" &&
         !Line.starts_with(".") &&
         Found->second.Meaning.Does >= Op::ReadCounter;
}

std::optional<Op> readingOf(StringRef SystemRegister) {
  std::string Name = SystemRegister.lower();
  if (is_contained({"cntvct_el0", "cntvctss_el0", "cntpct_el0", "cntpctss_el0"},
                   Name))
    return Op::ReadCounter;
  return Name == "cntfrq_el0" ? std::optional(Op::ReadFrequency) : std::nullopt;
}

Listing parseListing(StringRef Text, const Binding &Bound) {
  Listing Read;
  std::vector<LabelUse> Labels, Branches;
  std::vector<std::string> Lines = linesOf(Text);
  std::vector<StringRef> Spellings;
  for (StringRef Line : Lines) {
    auto Index = static_cast<unsigned>(Read.Code.size());
    StringRef Name;
    for (;; Line = Line.split(':').second) {
      Line = Line.trim();
      Name = Line.take_while(isOfName);
      if (Name.empty() || !Line.substr(Name.size()).ltrim().starts_with(":"))
        break;
      Labels.push_back({Name.str(), Index});
    }
    if (Line.empty())
      continue;
    auto Found = allForms().find(Name.lower());
    if (Found == allForms().end())
      return {.Unknown = asWritten(Line)};
    Operation &New = Read.Code.emplace_back(Found->second.Meaning);
    New.Mnemonic = Found->first();
    std::string Operands = Line.substr(Name.size()).lower();
    LineReader Reader(Operands, Bound, New);
    if (!Reader.read(Found->second.Operands) || !settle(New))
      return {.Unknown = asWritten(Line)};
    // Only a label's case matters.
    if (New.branches())
      Branches.push_back({Line.take_back(Reader.Label.size()).str(), Index});
    Spellings.push_back(Line);
  }
  for (const LabelUse &Branch : Branches) {
    std::optional<unsigned> Target = resolveLabel(Branch, Labels);
    if (!Target)
      Target = resolveDistance(Branch, Read.Code);
    if (!Target)
      return {.Unknown = asWritten(Spellings[Branch.Index])};
    Read.Code[Branch.Index].Target = *Target;
  }
  return Read;
}

} // namespace fencepost::aarch64
