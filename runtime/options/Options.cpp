// Parses, prints and describes the options of Options.def.

#include "options/Options.h"

#include "options/Files.h"
#include "options/Words.h"
#include "trace/Names.h"

#include <algorithm>
#include <charconv>
#include <limits>

namespace fencepost {
namespace {

using std::string;
using std::string_view;

/// What a value should have been, as a noun phrase, if it is malformed.
using Expectation = std::optional<string>;

std::vector<string_view> split(string_view List, char Separator) {
  std::vector<string_view> Items;
  for (size_t End; (End = List.find(Separator)) != string_view::npos;
       List.remove_prefix(End + 1))
    Items.push_back(List.substr(0, End));
  Items.push_back(List);
  return Items;
}

template <typename T> std::optional<T> parseNumber(string_view Digits) {
  T Number{};
  const char *First = std::to_address(Digits.begin());
  const char *Last = std::to_address(Digits.end());
  auto [End, Error] = std::from_chars(First, Last, Number);
  if (Error != std::errc() || End != Last)
    return std::nullopt;
  return Number;
}

template <typename Enum>
std::optional<Enum> parseName(string_view Name, Enum Last,
                              const char *(*NameOf)(Enum)) {
  for (unsigned I = 0; I <= raw(Last); ++I)
    if (Name == NameOf(static_cast<Enum>(I)))
      return static_cast<Enum>(I);
  return std::nullopt;
}

Expectation parseEither(string_view Word, const char *Yes, const char *No,
                        bool &Into) {
  if (Word != Yes && Word != No)
    return string(Yes) + " or " + No;
  Into = Word == Yes;
  return std::nullopt;
}

// The syntaxes that Options.def names. Each parses and prints one type of
// value, and leaves its field alone if the value is malformed.

struct Flag {
  static Expectation parse(string_view, bool &Into) {
    Into = true;
    return std::nullopt;
  }
  static string print(bool) { return {}; }
};

struct Switch {
  static Expectation parse(string_view Word, bool &Into) {
    return parseEither(Word, "on", "off", Into);
  }
  static string print(bool On) { return On ? "on" : "off"; }
};

struct VolatileMeaning {
  static Expectation parse(string_view Word, bool &Into) {
    return parseEither(Word, "relaxed", "plain", Into);
  }
  static string print(bool Relaxed) { return Relaxed ? "relaxed" : "plain"; }
};

struct Text {
  static Expectation parse(string_view Word, string &Into) {
    Into = Word;
    return std::nullopt;
  }
  static string print(const string &Word) { return Word; }
};

template <uint64_t Least, uint64_t Most = UINT64_MAX> struct Count {
  template <typename T> static Expectation parse(string_view Word, T &Into) {
    uint64_t Limit = std::min<uint64_t>(Most, std::numeric_limits<T>::max());
    std::optional<uint64_t> Number = parseNumber<uint64_t>(Word);
    if (!Number || std::clamp(*Number, Least, Limit) != *Number)
      return "a whole number from " + print(Least) + " to " + print(Limit);
    Into = static_cast<T>(*Number);
    return std::nullopt;
  }
  static string print(uint64_t Number) { return std::to_string(Number); }
};

using JobCount = Count<1, 1024>;

struct Status {
  static Expectation parse(string_view Word, std::optional<uint8_t> &Into) {
    uint8_t Number = 0;
    Expectation Wanted = Count<0>::parse(Word, Number);
    if (!Wanted)
      Into = Number;
    return Wanted;
  }
  static string print(std::optional<uint8_t> Number) {
    return std::to_string(Number.value_or(0));
  }
};

struct Seconds {
  /// Keeps a deadline within a 64-bit count of nanoseconds.
  static constexpr double Most = 1e9;

  static Expectation parse(string_view Word, double &Into) {
    std::optional<double> Number = parseNumber<double>(Word);
    if (!Number || !(*Number >= 0 && *Number <= Most))
      return "a number of seconds, such as 30 or 0.5";
    Into = *Number;
    return std::nullopt;
  }
  static string print(double Number) {
    std::array<char, 32> Digits{};
    return {Digits.begin(),
            std::to_chars(Digits.begin(), Digits.end(), Number).ptr};
  }
};

struct ByteSize {
  static Expectation parse(string_view Word, uint64_t &Into) {
    unsigned Shift = 0;
    if (size_t Unit = string_view("KkMmGgTt").find(Word.back());
        Unit != string_view::npos) {
      Shift = 10 * (Unit / 2 + 1);
      Word.remove_suffix(1);
    }
    std::optional<uint64_t> Number = parseNumber<uint64_t>(Word);
    if (!Number || *Number == 0 || *Number > UINT64_MAX >> Shift)
      return "a size such as 65536, 512M or 4G";
    Into = *Number << Shift;
    return std::nullopt;
  }
  static string print(uint64_t Bytes) { return std::to_string(Bytes); }
};

struct EngineName {
  static Expectation parse(string_view Word, Engine &Into) {
    std::optional<Engine> Named = parseName(Word, Engine::Probes, nameOf);
    if (!Named)
      return "auto, graph, states or probes";
    Into = *Named;
    return std::nullopt;
  }
  static string print(Engine E) { return nameOf(E); }
};

struct ModelList {
  /// Every model's name, in the form "a, b or c".
  static string alternatives() {
    const std::vector<Model> All = allModels();
    string List;
    for (Model M : All) {
      if (!List.empty())
        List += M == All.back() ? " or " : ", ";
      List += nameOf(M);
    }
    return List;
  }

  static Expectation parse(string_view Word, std::vector<Model> &Into) {
    std::vector<string_view> Names = split(Word, ',');
    for (string_view Name : Names)
      if (!modelNamed(Name) && Name != "all")
        return alternatives() + ", several with commas between, or all";
    Into = allModels();
    std::erase_if(Into, [&](Model M) {
      return std::ranges::none_of(Names, [M](string_view Name) {
        return Name == nameOf(M) || Name == "all";
      });
    });
    return std::nullopt;
  }
  static string print(const std::vector<Model> &Models) {
    return namesOf(Models);
  }
};

struct OverrideList {
  static Order withoutRelease(Order O) {
    if (O == Order::AcqRel)
      return Order::Acquire;
    return O == Order::Release ? Order::Relaxed : O;
  }

  static std::optional<OrderOverride> parseItem(string_view Item) {
    std::vector<string_view> Parts = split(Item, ':');
    if (Parts.size() != 2 && Parts.size() != 3)
      return std::nullopt;
    std::optional<uint32_t> Index = parseNumber<uint32_t>(Parts[0]);
    std::optional<Order> Success =
        parseName(Parts[1], Order::SeqCst, spellingOf);
    std::optional<Order> Failure =
        parseName(Parts.back(), Order::SeqCst, spellingOf);
    if (!Index || !Success || !Failure)
      return std::nullopt;
    return OrderOverride{*Index, *Success,
                         Parts.size() == 3 ? *Failure
                                           : withoutRelease(*Success)};
  }

  static Expectation parse(string_view Word, std::vector<OrderOverride> &Into) {
    std::vector<OrderOverride> Overrides;
    for (string_view Item : split(Word, ',')) {
      std::optional<OrderOverride> Override = parseItem(Item);
      if (!Override)
        return "a list such as 3:release,7:acq_rel:acquire";
      Overrides.push_back(*Override);
    }
    Into = std::move(Overrides);
    return std::nullopt;
  }

  static string print(const std::vector<OrderOverride> &Overrides) {
    string List;
    for (const OrderOverride &O : Overrides) {
      List.append(List.empty() ? "" : ",").append(std::to_string(O.SiteIndex));
      List.append(":").append(spellingOf(O.Ordering));
      if (O.FailureOrdering != withoutRelease(O.Ordering))
        List.append(":").append(spellingOf(O.FailureOrdering));
    }
    return List;
  }
};

struct Entry {
  string_view Name;
  string_view Placeholder;
  Expectation (*Parse)(string_view, Options &);
};

constexpr Entry Table[] = {
#define FENCEPOST_OPTION(Field, FieldType, Default, Syntax, Name, Placeholder, \
                         Help)                                                 \
  {"--" Name, Placeholder,                                                     \
   [](string_view Word, Options &O) { return Syntax::parse(Word, O.Field); }},
#include "options/Options.def"
};

string spell(string_view Name, string_view Argument) {
  return string(Name).append(Argument.empty() ? "" : "=").append(Argument);
}

string complainOfUnknown(string_view Name) {
  std::vector<string_view> Names;
  for (const Entry &E : Table)
    Names.push_back(E.Name);
  string Message = "unknown option '" + string(Name) + "'";
  if (string_view Nearest = nearestWord(Name, Names); !Nearest.empty())
    Message += "; did you mean " + string(Nearest) + "?";
  return Message;
}

string helpLine(string_view Name, string_view Placeholder, string_view Help) {
  constexpr size_t HelpColumn = 27, Room = 80 - HelpColumn;
  string Line = "  " + spell(Name, Placeholder);
  if (Line.size() + 2 > HelpColumn)
    Line.append("\n").append(HelpColumn, ' ');
  else
    Line.resize(HelpColumn, ' ');
  while (Help.size() > Room) {
    size_t Break = Help.rfind(' ', Room);
    Line.append(Help.substr(0, Break)).append("\n").append(HelpColumn, ' ');
    Help.remove_prefix(Break + 1);
  }
  return Line.append(Help).append("\n");
}

} // namespace

std::optional<string> parseOption(string_view Word, Options &Into) {
  string Name(Word.substr(0, Word.find('=')));
  const Entry *Found =
      std::find_if(std::begin(Table), std::end(Table),
                   [&](const Entry &E) { return E.Name == Name; });
  if (Found == std::end(Table))
    return complainOfUnknown(Name);

  string_view Argument = Word.substr(std::min(Name.size() + 1, Word.size()));
  if (Found->Placeholder.empty() && Word != Name)
    return Name + " takes no value";
  if (!Found->Placeholder.empty() && Argument.empty())
    return Name + " needs a value, as in " + spell(Name, Found->Placeholder);
  if (Expectation Expected = Found->Parse(Argument, Into))
    return "bad value '" + string(Argument) + "' for " + Name + ": expected " +
           *Expected;
  return std::nullopt;
}

std::optional<string> parseOptionString(string_view Line, Options &Into) {
  std::optional<std::vector<string>> Words = splitWords(Line);
  if (!Words)
    return "a quote is not closed, or a backslash ends the line";
  for (const string &Word : *Words)
    if (std::optional<string> Error = parseOption(Word, Into))
      return Error;
  return std::nullopt;
}

string formatOptionString(const Options &Given) {
  const Options Defaults;
  std::vector<string> Words;
#define FENCEPOST_OPTION(Field, FieldType, Default, Syntax, Name, ...)         \
  if (Given.Field != Defaults.Field)                                           \
    Words.push_back(spell("--" Name, Syntax::print(Given.Field)));
#include "options/Options.def"
  return joinWords(Words);
}

string describeOptions() {
  string Description;
#define FENCEPOST_OPTION_GROUP(Title) Description += "\n" Title ":\n";
#define FENCEPOST_OPTION(Field, FieldType, Default, Syntax, Name, Placeholder, \
                         Help)                                                 \
  Description += helpLine("--" Name, Placeholder, Help);
#include "options/Options.def"
  return Description;
}

std::vector<OutputFile> outputFiles(const Options &Given) {
  std::vector<OutputFile> Files = {
      {"--json", Given.JsonFile},        {"--html", Given.HtmlFile},
      {"--sarif", Given.SarifFile},      {"--dot", Given.DotFile},
      {"--sites", Given.SitesFile},      {"--reached", Given.ReachedFile},
      {"--checkpoint", Given.Checkpoint}};
  std::erase_if(Files, [](const OutputFile &F) { return F.Path.empty(); });
  return Files;
}

std::optional<string> checkOutputFiles(const Options &Given) {
  std::vector<OutputFile> Files = outputFiles(Given);
  for (auto File = Files.begin(); File != Files.end(); ++File) {
    if (std::optional<string> Error = checkWritable(File->Path))
      return File->Option + ": " + *Error;
    for (auto Earlier = Files.begin(); Earlier != File; ++Earlier)
      if (wouldReplace(File->Path, Earlier->Path))
        return Earlier->Option + " and " + File->Option + " both name '" +
               File->Path + "'";
  }
  return std::nullopt;
}

} // namespace fencepost
