// Draws a scenario for a terminal, as textbooks do.

#include "report/ScenarioTable.h"

#include "report/Escape.h"
#include "report/Grid.h"
#include "report/Wording.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

namespace fencepost::report {
namespace {

constexpr size_t Indent = 2;

/// The ways to show which thread a row belongs to, from the widest to the
/// narrowest.
enum class Layout : uint8_t {
  Columns,   ///< A column per thread.
  Staggered, ///< Those columns overlap, as a row has text in only one.
  Listed     ///< One column names the thread.
};
constexpr size_t Stagger = 10;

std::string briefTitle(unsigned Thread) {
  return Thread == 0 ? "main" : threadName(Thread);
}

/// Which rows to draw. Where findings explain a failure, the rows around them
/// are enough, and one screen holds those. Otherwise every row matters, and
/// only a very long scenario is cut.
std::vector<bool> tellingRows(const Scenario &Story) {
  const bool Explained = !Story.Why.Findings.empty();
  const int MostRows = Explained ? 18 : 60;
  const int Count = static_cast<int>(Story.Rows.size());
  std::vector<bool> Drawn(Count, Count <= MostRows);
  const auto Draw = [&](int First, int Last) {
    for (int K = std::max(First, 0); K <= std::min(Last, Count - 1); ++K)
      Drawn[K] = true;
  };
  if (!Explained) {
    Draw(0, 7);
    Draw(Count - 30, Count);
  }
  for (int K = 0; K < Count; ++K) {
    const Row &R = Story.Rows[K];
    if (R.Culprit || R.Blamed || K == Story.CycleStart)
      Draw(K - 1, K + 1);
    if (R.MissedRow != Step::None && Story.Rows[R.MissedRow].Blamed)
      Draw(K - 1, K + 2);
  }
  for (const Segment &S : Story.Why.Cycle)
    for (const int I : {S.First, S.Last})
      Draw(Story.RowOf[I], Story.RowOf[I]);
  // To say that a few rows are left out would save next to nothing.
  constexpr int LeastGap = 4;
  for (int K = 0, GapStart = 0; K <= Count; ++K) {
    if (K < Count && !Drawn[K])
      continue;
    if (K - GapStart < LeastGap)
      Draw(GapStart, K);
    GapStart = K + 1;
  }
  return Drawn;
}

/// At most Most variables: those that change, then the most used.
std::vector<size_t> chooseVariables(const Scenario &Story, size_t Most) {
  struct Claim {
    bool Changes = false;
    size_t Uses = 0;
  };
  std::vector<Claim> Claims(Story.Variables.size());
  for (const Row &R : Story.Rows) {
    if (R.Column == Step::None)
      continue;
    Claims[R.Column].Changes |= R.Memory || R.Buffered;
    Claims[R.Column].Uses += R.Culprit || R.Blamed ? Story.Rows.size() : 1;
  }
  std::vector<size_t> Chosen(Claims.size());
  std::iota(Chosen.begin(), Chosen.end(), 0);
  std::ranges::sort(Chosen, std::greater<>(), [&](size_t Column) {
    return std::tuple(Claims[Column].Changes, Claims[Column].Uses, Column);
  });
  Chosen.resize(std::min(Chosen.size(), Most));
  std::ranges::sort(Chosen);
  return Chosen;
}

Ink inkOf(const Row &R) {
  if (R.Culprit)
    return Ink::Red;
  if (R.Blamed)
    return Ink::Yellow;
  return R.Kind == StepKind::Flush ? Ink::Dim : Ink::Plain;
}

const char *markOf(const Row &R) {
  if (R.Culprit)
    return "! ";
  return R.Blamed ? "* " : "";
}

/// Gives heap objects, whose names say where they were allocated, short ones.
class Aliases {
public:
  std::string abbreviate(std::string Text, size_t Width) {
    constexpr const char *Digits = "0123456789#";
    for (size_t At = 0; (At = Text.find("heap@", At)) != std::string::npos;
         ++At) {
      const size_t Colon = Text.find(':', At);
      if (Colon == std::string::npos)
        break;
      const std::string Name =
          Text.substr(At, Text.find_first_not_of(Digits, Colon + 1) - At);
      const size_t Index = std::ranges::find(Names, Name) - Names.begin();
      if (Index == Names.size())
        Names.push_back(Name);
      Text.replace(At, Name.size(), aliasOf(Index));
    }
    return shortenInside(Text, Width);
  }

  void addKey(Grid &G) const {
    for (size_t Index = 0; Index < Names.size(); ++Index)
      G.addCaption(
          {aliasOf(Index) + " is " + printable(Names[Index]), Ink::Dim});
  }

private:
  static std::string aliasOf(size_t Index) {
    return "heap" + std::to_string(Index + 1);
  }

  std::vector<std::string> Names;
};

class Table {
public:
  Table(const Trace &T, const Scenario &S)
      : Failing(T), Story(S), Drawn(tellingRows(S)) {}

  Grid scenario(Layout Form, size_t MostVariables) {
    Short = {};
    constexpr size_t ValueWidth = 20;
    const std::vector<size_t> Columns = chooseVariables(Story, MostVariables);
    std::vector<Grid::Cell> Head = heading(Form);
    std::vector<Grid::Cell> Values(Head.size());
    const size_t FirstValue = Head.size();
    for (const size_t Column : Columns) {
      const SharedVariable &V = Story.Variables[Column];
      Head.push_back({Short.abbreviate(V.Name, ValueWidth), Ink::Bold});
      Values.push_back({Short.abbreviate(V.Initial, ValueWidth), Ink::Dim});
    }
    Grid G;
    G.addRow(Head);
    if (!Columns.empty() && Drawn.front())
      G.addRow(Values);

    for (size_t K = 0; K < Story.Rows.size(); ++K) {
      const Row &R = Story.Rows[K];
      std::vector<Grid::Cell> Cells = Values;
      const auto Column = std::ranges::find(Columns, R.Column);
      if (R.Memory && Column != Columns.end()) {
        const size_t At = FirstValue + (Column - Columns.begin());
        Values[At].Text = Short.abbreviate(*R.Memory, ValueWidth);
        Cells[At] = {Values[At].Text, Ink::Bold};
      }
      addCaptions(G, K);
      if (Drawn[K])
        G.addRow(fill(std::move(Cells), K, Form));
    }
    Short.addKey(G);
    return G;
  }

  Grid listing(SourceFiles &Sources, size_t Width) const {
    std::map<std::tuple<std::string, unsigned>, const Location *> Lines;
    for (size_t K = 0; K < Story.Rows.size(); ++K) {
      const Step &S = Failing.Steps[Story.Rows[K].StepIndex];
      if (Drawn[K] && S.Kind != StepKind::Join && S.Kind != StepKind::Finish &&
          S.Kind != StepKind::Create)
        Lines.try_emplace({pathOf(S.Where), S.Where.Line}, &S.Where);
    }
    Grid G;
    for (const auto &[Key, Where] : Lines) {
      const std::string_view Text = Sources.trimmedLine(*Where);
      const std::string Place = printable(placeOf(*Where));
      constexpr size_t LeastRoom = 40;
      const size_t Taken = std::min(Width, displayWidth(Place) + (3 * Indent));
      if (!Text.empty())
        G.addRow({{Place, Ink::Dim},
                  {shorten(Text, std::max(Width - Taken, LeastRoom))}});
    }
    return G;
  }

private:
  std::vector<Grid::Cell> heading(Layout Form) const {
    constexpr size_t TitleWidth = 28;
    std::vector<Grid::Cell> Head{{}, {"line", Ink::Bold}};
    if (Form == Layout::Listed) {
      Head.insert(Head.end(), {{"thread", Ink::Bold}, {"action", Ink::Bold}});
    } else if (Form == Layout::Columns) {
      for (const unsigned Thread : Story.Threads)
        Head.push_back(
            {shorten(threadTitle(Failing, Thread), TitleWidth), Ink::Bold});
    } else {
      std::string Titles;
      for (size_t ThreadIndex = 0; ThreadIndex < Story.Threads.size();
           ++ThreadIndex) {
        Titles.resize(ThreadIndex * Stagger, ' ');
        Titles += briefTitle(Story.Threads[ThreadIndex]);
      }
      Head.push_back({Titles, Ink::Bold});
    }
    return Head;
  }

  void addCaptions(Grid &G, size_t K) const {
    if (!Drawn[K] && (K == 0 || Drawn[K - 1])) {
      const auto From = Drawn.begin() + static_cast<ptrdiff_t>(K);
      G.addCaption(
          {"... " + counted(std::find(From, Drawn.end(), true) - From, "step") +
               "; --json and --html have them all ...",
           Ink::Dim});
    }
    if (std::cmp_equal(K, Story.CycleStart))
      G.addCaption({"--- " + cycleCaption(Failing) + " ---", Ink::Red});
  }

  std::vector<Grid::Cell> fill(std::vector<Grid::Cell> Cells, size_t K,
                               Layout Form) {
    constexpr size_t ActionWidth = 60;
    const Row &R = Story.Rows[K];
    const Step &S = Failing.Steps[R.StepIndex];
    Cells[0] = {markOf(R) + std::to_string(K + 1), inkOf(R), true};
    if (S.Where.Line != 0 && R.Kind != StepKind::Flush)
      Cells[1] = {Story.OneFile ? std::to_string(S.Where.Line)
                                : printable(placeOf(S.Where)),
                  Ink::Dim, Story.OneFile};
    const size_t ThreadIndex =
        std::ranges::find(Story.Threads, S.Thread) - Story.Threads.begin();
    const std::string Action = Short.abbreviate(R.Text, ActionWidth);
    if (Form == Layout::Columns) {
      Cells[2 + ThreadIndex] = {Action, inkOf(R)};
    } else if (Form == Layout::Staggered) {
      Cells[2] = {std::string(ThreadIndex * Stagger, ' ') + Action, inkOf(R)};
    } else {
      Cells[2] = {S.Thread == 0 ? "main" : std::to_string(S.Thread)};
      Cells[3] = {Action, inkOf(R)};
    }
    const bool Weak =
        R.Buffered || R.MissedRow != Step::None || R.Passes != Step::None;
    Cells.push_back({R.Note, Weak ? Ink::Yellow : Ink::Dim});
    return Cells;
  }

  const Trace &Failing;
  const Scenario &Story;
  std::vector<bool> Drawn;
  Aliases Short;
};

Grid bestFit(Table &T, size_t Width) {
  constexpr size_t MostVariables = 8;
  constexpr size_t LeastVariables = 4;
  for (const Layout Form : {Layout::Columns, Layout::Staggered, Layout::Listed})
    for (size_t Count = MostVariables; Count >= LeastVariables; --Count)
      if (Grid G = T.scenario(Form, Count); Indent + G.width() <= Width)
        return G;
  return T.scenario(Layout::Listed, LeastVariables);
}

} // namespace

std::string renderScenarioTable(const Trace &Failing, const Scenario &Story,
                                SourceFiles &Sources, const Terminal &Term) {
  if (Story.Rows.empty())
    return {};
  Table T(Failing, Story);
  std::string Text = bestFit(T, Term.Width).render(Indent, Term.Colour);

  const std::string Listing =
      T.listing(Sources, Term.Width).render(Indent, Term.Colour);
  return Listing.empty() ? Text : Text + "\n" + Listing;
}

} // namespace fencepost::report
