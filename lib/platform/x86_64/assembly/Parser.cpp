// Splits inline assembly into statements, and decodes each.

#include "platform/x86_64/assembly/Parser.h"

#include <algorithm>
#include <array>
#include <charconv>

namespace fencepost::assembly {

using std::string_view;

namespace {

struct Form {
  string_view Stem;
  Opcode Does;
  uint8_t Operands;
  bool Lockable = false;
};

struct Label {
  string_view Text;
  size_t Statement;
};

} // namespace

/// The mnemonics that take an optional size suffix.
static constexpr auto SizedForms = std::to_array<Form>({
    {"mov", Opcode::Move, 2},
    {"xchg", Opcode::Exchange, 2, true},
    {"xadd", Opcode::ExchangeAdd, 2, true},
    {"cmpxchg", Opcode::CompareExchange, 2, true},
    {"add", Opcode::Add, 2, true},
    {"sub", Opcode::Sub, 2, true},
    {"sbb", Opcode::SubWithBorrow, 2},
    {"and", Opcode::And, 2, true},
    {"or", Opcode::Or, 2, true},
    {"xor", Opcode::Xor, 2, true},
    {"inc", Opcode::Increment, 1, true},
    {"dec", Opcode::Decrement, 1, true},
    {"neg", Opcode::Negate, 1, true},
    {"not", Opcode::Not, 1, true},
    {"cmp", Opcode::Compare, 2},
    {"test", Opcode::Test, 2},
    {"bt", Opcode::BitTest, 2},
    {"bts", Opcode::BitSet, 2, true},
    {"btr", Opcode::BitReset, 2, true},
    {"btc", Opcode::BitComplement, 2, true},
});

static constexpr auto BareForms = std::to_array<Form>({
    {"cmpxchg8b", Opcode::CompareExchangePair, 1, true},
    {"cmpxchg16b", Opcode::CompareExchangePair, 1, true},
    {"mfence", Opcode::FullFence, 0},
    {"lfence", Opcode::LoadFence, 0},
    {"sfence", Opcode::StoreFence, 0},
    {"rdtsc", Opcode::TimeStamp, 0},
    {"rdtscp", Opcode::TimeStampAndProcessor, 0},
    {"cpuid", Opcode::Identify, 0},
    {"pause", Opcode::Hint, 0},
    {"nop", Opcode::Hint, 0},
    {"prefetch", Opcode::Hint, 1},
    {"prefetchw", Opcode::Hint, 1},
    {"prefetchnta", Opcode::Hint, 1},
    {"prefetcht0", Opcode::Hint, 1},
    {"prefetcht1", Opcode::Hint, 1},
    {"prefetcht2", Opcode::Hint, 1},
});

static constexpr auto ArithmeticStems =
    std::to_array<std::pair<string_view, Family>>({
        {"adc", Family::AddWithCarry},    {"bsf", Family::BitScan},
        {"bsr", Family::BitScan},         {"bswap", Family::ByteSwap},
        {"crc32", Family::Checksum},      {"div", Family::Divide},
        {"idiv", Family::Divide},         {"imul", Family::Multiply},
        {"lzcnt", Family::CountZeros},    {"mul", Family::Multiply},
        {"popcnt", Family::CountOnes},    {"rcl", Family::RotateWithCarry},
        {"rcr", Family::RotateWithCarry}, {"rol", Family::Rotate},
        {"ror", Family::Rotate},          {"sal", Family::ShiftLeft},
        {"sar", Family::ShiftRight},      {"shl", Family::ShiftLeft},
        {"shld", Family::DoubleShift},    {"shr", Family::ShiftRight},
        {"shrd", Family::DoubleShift},    {"tzcnt", Family::CountZeros},
    });

static constexpr std::array<std::array<string_view, 4>, 8> Classic = {{
    {"al", "ax", "eax", "rax"},
    {"cl", "cx", "ecx", "rcx"},
    {"dl", "dx", "edx", "rdx"},
    {"bl", "bx", "ebx", "rbx"},
    {"spl", "sp", "esp", "rsp"},
    {"bpl", "bp", "ebp", "rbp"},
    {"sil", "si", "esi", "rsi"},
    {"dil", "di", "edi", "rdi"},
}};

static string_view trim(string_view Text) {
  constexpr string_view Blanks = " \t\r\f\v";
  Text.remove_prefix(std::min(Text.find_first_not_of(Blanks), Text.size()));
  return Text.substr(0, Text.find_last_not_of(Blanks) + 1);
}

static bool consume(string_view &Text, string_view Prefix) {
  if (!Text.starts_with(Prefix))
    return false;
  Text.remove_prefix(Prefix.size());
  return true;
}

static std::string lowerCase(string_view Text) {
  std::string Lower(Text);
  for (char &C : Lower)
    if (C >= 'A' && C <= 'Z')
      C += 'a' - 'A';
  return Lower;
}

/// Removes and returns what precedes the first of Separators, and drops that.
static string_view takeUntil(string_view &Text, string_view Separators) {
  string_view Head = Text.substr(0, Text.find_first_of(Separators));
  Text.remove_prefix(std::min(Head.size() + 1, Text.size()));
  return Head;
}

template <typename T>
static std::optional<T> parseDigits(string_view Text, int Base = 10) {
  T Value = 0;
  auto [Stop, Error] = std::from_chars(Text.begin(), Text.end(), Value, Base);
  return Error == std::errc() && Stop == Text.end() ? std::optional(Value)
                                                    : std::nullopt;
}

static std::optional<int64_t> parseInteger(string_view Text) {
  Text = trim(Text);
  bool Negative = consume(Text, "-");
  int Base = 10;
  if (consume(Text, "0x") || consume(Text, "0X"))
    Base = 16;
  else if (Text.starts_with('0'))
    Base = 8;
  std::optional<uint64_t> Magnitude = parseDigits<uint64_t>(Text, Base);
  if (!Magnitude)
    return std::nullopt;
  return static_cast<int64_t>(Negative ? 0 - *Magnitude : *Magnitude);
}

/// The size that the suffix Text stands for, or zero. Letters holds the
/// suffixes for 1, 2, 4 and 8 bytes.
static unsigned sizeFrom(string_view Text, string_view Letters = "bwlq") {
  size_t Place = Text.size() == 1 ? Letters.find(Text[0]) : string_view::npos;
  return Place == string_view::npos ? 0 : 1U << Place;
}

std::optional<Condition> parseCondition(string_view Suffix) {
  using C = Condition;
  static constexpr auto Known = std::to_array<std::pair<string_view, C>>({
      {"o", {C::Overflow}},
      {"c", {C::Carry}},
      {"b", {C::Carry}},
      {"ae", {C::Carry, true}},
      {"z", {C::Zero}},
      {"e", {C::Zero}},
      {"be", {C::BelowOrEqual}},
      {"a", {C::BelowOrEqual, true}},
      {"s", {C::Sign}},
      {"l", {C::Less}},
      {"ge", {C::Less, true}},
      {"le", {C::LessOrEqual}},
      {"g", {C::LessOrEqual, true}},
  });
  bool Negated = consume(Suffix, "n");
  for (auto [Spelling, Meaning] : Known)
    if (Spelling == Suffix)
      return Condition{Meaning.Of, Meaning.Negated != Negated};
  return std::nullopt;
}

std::string registerName(unsigned Number) {
  return Number < Classic.size() ? std::string(Classic[Number].back())
                                 : 'r' + std::to_string(Number);
}

std::optional<Name> parseRegister(string_view Text) {
  for (unsigned Number = 0; Number < Classic.size(); ++Number)
    for (unsigned Width = 0; Width < 4; ++Width)
      if (Classic[Number][Width] == Text)
        return Name{false, Number, 1U << Width};

  if (!consume(Text, "r") || Text.empty())
    return std::nullopt;
  unsigned Size = sizeFrom(Text.substr(Text.size() - 1), "bwd");
  auto Number =
      parseDigits<unsigned>(Text.substr(0, Text.size() - (Size != 0)));
  if (!Number || *Number < Classic.size() || *Number >= RegisterCount)
    return std::nullopt;
  return Name{false, *Number, Size ? Size : 8};
}

static std::optional<Name> parseName(string_view Text) {
  Text = trim(Text);
  if (consume(Text, "%"))
    return parseRegister(lowerCase(Text));
  if (!consume(Text, "$"))
    return std::nullopt;
  unsigned Size = 0;
  if (Text.ends_with('}') && consume(Text, "{")) {
    string_view Modifier = Text.substr(0, Text.size() - 1);
    Text = takeUntil(Modifier, ":");
    Size = sizeFrom(Modifier, "bwkq");
    if (!Modifier.empty() && Size == 0)
      return std::nullopt;
  }
  std::optional<unsigned> Number = parseDigits<unsigned>(Text);
  return Number ? std::optional(Name{true, *Number, Size}) : std::nullopt;
}

static std::optional<Operand> parseMemory(string_view Text) {
  Text.remove_suffix(1);
  string_view Offset = trim(takeUntil(Text, "("));
  std::optional<int64_t> Displacement =
      Offset.empty() ? 0 : parseInteger(Offset);
  std::optional<Name> Base = parseName(takeUntil(Text, ","));
  if (!Displacement || !Base)
    return std::nullopt;
  Memory Place{*Displacement, *Base};
  if (Text.empty())
    return Place;
  Place.Index = parseName(takeUntil(Text, ","));
  std::optional<int64_t> Scale = Text.empty() ? 1 : parseInteger(Text);
  if (!Place.Index || (Scale != 1 && Scale != 2 && Scale != 4 && Scale != 8))
    return std::nullopt;
  Place.Scale = *Scale;
  return Place;
}

static std::optional<Operand> parseOperand(string_view Text) {
  Text = trim(Text);
  if (consume(Text, "$$"))
    return parseInteger(Text);
  if (Text.ends_with(')'))
    return parseMemory(Text);
  return parseName(Text);
}

static bool parseOperands(string_view Text, std::vector<Operand> &Into) {
  if (Text.empty())
    return true;
  bool InParentheses = false;
  size_t Start = 0;
  for (size_t At = 0; At <= Text.size(); ++At) {
    if (At < Text.size() && (Text[At] != ',' || InParentheses)) {
      InParentheses = Text[At] == '(' || (InParentheses && Text[At] != ')');
      continue;
    }
    std::optional<Operand> Next = parseOperand(Text.substr(Start, At - Start));
    if (!Next)
      return false;
    Into.push_back(*Next);
    Start = At + 1;
  }
  return true;
}

/// Fills in what the mnemonic of S says, and returns its form.
static std::optional<Form> decode(Statement &S) {
  const string_view Mnemonic = S.Mnemonic;
  auto IsSized = [&](string_view Stem) {
    string_view Suffix = Mnemonic;
    if (!consume(Suffix, Stem))
      return false;
    S.Size = sizeFrom(Suffix);
    return Suffix.empty() || S.Size != 0;
  };
  for (const Form &Known : BareForms)
    if (Mnemonic == Known.Stem) {
      if (Known.Does == Opcode::CompareExchangePair)
        S.Size = Mnemonic == "cmpxchg8b" ? 8 : 16;
      return Known;
    }
  for (const Form &Known : SizedForms)
    if (IsSized(Known.Stem))
      return Known;
  for (auto [Stem, Kind] : ArithmeticStems)
    if (IsSized(Stem)) {
      S.Kind = Kind;
      return Form{
          {}, Opcode::Arithmetic, static_cast<uint8_t>(S.Operands.size())};
    }

  string_view Rest = Mnemonic;
  if (Rest.size() == 6 && (consume(Rest, "movz") || consume(Rest, "movs"))) {
    S.SourceSize = sizeFrom(Rest.substr(0, 1));
    S.Size = sizeFrom(Rest.substr(1));
    if (S.SourceSize == 0 || S.SourceSize >= S.Size)
      return std::nullopt;
    return Form{{},
                Mnemonic[3] == 'z' ? Opcode::MoveZeroExtend
                                   : Opcode::MoveSignExtend,
                2};
  }
  std::optional<Condition> When =
      consume(Rest, "set") ? parseCondition(Rest) : std::nullopt;
  if (!When)
    return std::nullopt;
  S.When = *When;
  S.Size = 1;
  return Form{{}, Opcode::Set, 1};
}

namespace {

class Reader {
public:
  /// Reads the text between two statement separators. False if it is not
  /// understood.
  bool readPiece(string_view Piece);
  /// Resolves the jumps. Returns a label or a prefix that is left dangling, if
  /// any.
  string_view finish();

  std::vector<Statement> Statements;

private:
  bool readInstruction(std::string Mnemonic, string_view Operands);
  std::optional<size_t> findLabel(const Label &Use) const;

  /// A prefix may stand on a line of its own.
  string_view Prefix;
  std::vector<Label> Labels;
  std::vector<Label> Jumps;
};

} // namespace

bool Reader::readInstruction(std::string Mnemonic, string_view Operands) {
  // Code is aligned with instructions that do nothing.
  if (Mnemonic == ".align" || Mnemonic == ".balign" || Mnemonic == ".p2align")
    return Prefix.empty() && parseInteger(Operands).has_value();
  Statement S;
  S.Mnemonic = std::move(Mnemonic);
  S.Locked = Prefix == "lock";
  if (Prefix == "rep" && S.Mnemonic != "nop")
    return false;
  Prefix = {};

  if (S.Mnemonic.starts_with('j')) {
    std::optional<Condition> When =
        S.Mnemonic == "jmp" ? Condition()
                            : parseCondition(string_view(S.Mnemonic).substr(1));
    if (!When || S.Locked || Operands.empty())
      return false;
    S.Does = Opcode::Jump;
    S.When = *When;
    Jumps.push_back({Operands, Statements.size()});
  } else {
    if (!parseOperands(Operands, S.Operands))
      return false;
    std::optional<Form> Known = decode(S);
    if (!Known || S.Operands.size() != Known->Operands ||
        (S.Locked && !Known->Lockable))
      return false;
    S.Does = Known->Does;
  }
  Statements.push_back(std::move(S));
  return true;
}

/// The length of the label that Piece starts with, or zero.
static size_t labelLength(string_view Piece) {
  constexpr string_view Unique = "${:uid}";
  size_t At = 0;
  while (At < Piece.size() && Piece[At] != ':') {
    if (string_view(" \t%,(").find(Piece[At]) != string_view::npos)
      return 0;
    At += Piece.substr(At).starts_with(Unique) ? Unique.size() : 1;
  }
  return At < Piece.size() ? At : 0;
}

bool Reader::readPiece(string_view Piece) {
  while (!(Piece = trim(Piece)).empty()) {
    if (size_t Length = labelLength(Piece)) {
      Labels.push_back({Piece.substr(0, Length), Statements.size()});
      Piece.remove_prefix(Length + 1);
      if (!Prefix.empty())
        return false;
      continue;
    }
    std::string Word = lowerCase(takeUntil(Piece, " \t"));
    if (Word != "lock" && Word != "rep")
      return readInstruction(std::move(Word), trim(Piece));
    if (!Prefix.empty())
      return false;
    Prefix = Word == "lock" ? "lock" : "rep";
  }
  return true;
}

std::optional<size_t> Reader::findLabel(const Label &Use) const {
  // "1b" and "1f" are the nearest label 1 backwards and forwards.
  string_view Number = Use.Text.substr(0, Use.Text.size() - 1);
  bool Numbered = parseDigits<unsigned>(Number).has_value();
  std::optional<size_t> Found;
  for (const Label &Place : Labels) {
    bool Ahead = Place.Statement > Use.Statement;
    if (!Numbered || Place.Text != Number) {
      if (Place.Text == Use.Text && !parseDigits<unsigned>(Use.Text))
        return Place.Statement;
    } else if (Ahead && Use.Text.ends_with('f')) {
      return Place.Statement;
    } else if (!Ahead && Use.Text.ends_with('b')) {
      Found = Place.Statement;
    }
  }
  return Found;
}

string_view Reader::finish() {
  for (const Label &Jump : Jumps) {
    std::optional<size_t> Target = findLabel(Jump);
    if (!Target)
      return Jump.Text;
    Statements[Jump.Statement].Target = *Target;
  }
  return Prefix;
}

/// Drops comments, and of `$(AT&T$|Intel$)` keeps the first alternative.
static std::string preprocess(string_view Text) {
  std::string Kept;
  auto SkipPast = [&](string_view End) {
    Text.remove_prefix(std::min(Text.find(End), Text.size()));
    consume(Text, End);
  };
  while (!Text.empty()) {
    if (consume(Text, "$$")) {
      Kept += "$$";
    } else if (consume(Text, "$|")) {
      SkipPast("$)");
    } else if (consume(Text, "/*")) {
      SkipPast("*/");
      Kept += ' ';
    } else if (consume(Text, "#") || consume(Text, "//")) {
      SkipPast("\n");
      Kept += '\n';
    } else if (!consume(Text, "$(") && !consume(Text, "$)")) {
      Kept += Text.front();
      Text.remove_prefix(1);
    }
  }
  return Kept;
}

/// <cpuid.h> keeps rbx, which it does not declare, by `xchg %rbx, X; cpuid;
/// xchg %rbx, X`; others start with a mov. Makes each such run a cpuid that
/// writes X instead of rbx.
static void foldSavedBase(std::vector<Statement> &Code) {
  if (std::ranges::count(Code, Opcode::Jump, &Statement::Does) != 0)
    return;
  const Operand Base = Name{false, Rbx, 8};
  for (size_t K = 1; K + 1 < Code.size(); ++K) {
    Statement &Save = Code[K - 1], &Restore = Code[K + 1];
    if (Code[K].Does != Opcode::Identify || Restore.Does != Opcode::Exchange ||
        (Save.Does != Opcode::Exchange && Save.Does != Opcode::Move))
      continue;
    Operand Spare = Restore.Operands[Restore.Operands[0] == Base ? 1 : 0];
    std::vector<Operand> Pair{Base, Spare};
    if (!std::ranges::is_permutation(Restore.Operands, Pair) ||
        !(Save.Does == Opcode::Move
              ? Save.Operands == Pair
              : std::ranges::is_permutation(Save.Operands, Pair)))
      continue;
    Code[K].Operands = {Spare};
    Save = Restore = Statement();
  }
}

Parsed parse(string_view Text) {
  const std::string Source = preprocess(Text);
  Reader Lines;
  for (string_view Rest = Source; !Rest.empty();) {
    string_view Piece = takeUntil(Rest, ";\n");
    if (!Lines.readPiece(Piece))
      return {{}, std::string(trim(Piece))};
  }
  if (string_view Dangling = Lines.finish(); !Dangling.empty())
    return {{}, std::string(Dangling)};
  foldSavedBase(Lines.Statements);
  return {std::move(Lines.Statements), {}};
}

} // namespace fencepost::assembly
