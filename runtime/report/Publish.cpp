// Turns the results of a run into everything that the user sees.

#include "report/Publish.h"

#include "options/Files.h"
#include "options/Options.h"
#include "report/Arguments.h"
#include "report/Escape.h"
#include "report/Report.h"

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <sys/ioctl.h>
#include <unistd.h>

namespace fencepost {
namespace {

using namespace report;

/// Bypasses stdio, whose buffers belong to the explored program.
bool writeAll(int Descriptor, std::string_view Text) {
  while (!Text.empty()) {
    const ssize_t Written = write(Descriptor, Text.data(), Text.size());
    if (Written < 0 && errno != EINTR)
      return false;
    Text.remove_prefix(std::max<ssize_t>(Written, 0));
  }
  return true;
}

void complain(const char *Severity, const std::string &Message) {
  writeAll(STDERR_FILENO, std::string("fencepost: ") + Severity + ": " +
                              printable(Message) + "\n");
}

std::string_view environment(const char *Name) {
  const char *Content = std::getenv(Name);
  return Content == nullptr ? "" : Content;
}

Terminal terminalAt(int Descriptor) {
  Terminal Term;
  if (isatty(Descriptor) == 0)
    return Term;
  Term.Colour =
      environment("NO_COLOR").empty() && environment("TERM") != "dumb";
  winsize Size{};
  if (ioctl(Descriptor, TIOCGWINSZ, &Size) == 0 && Size.ws_col > 0)
    Term.Width = Size.ws_col;
  return Term;
}

void printRefusals(const Report &Run) {
  std::set<std::string> Printed;
  for (const Result *R : Run.Refusals)
    if (Printed.insert(placedMessage(*R)).second)
      complain("error", placedMessage(*R));
  for (const Result *R : Run.Refusals)
    for (const std::string &Note : R->Notes)
      if (Printed.insert(Note).second)
        complain("note", Note);
}

/// If a report file goes to standard output, the text must not go there too.
int descriptorForText(const Options &Opts) {
  const bool Taken =
      std::ranges::any_of(outputFiles(Opts), [](const OutputFile &File) {
        return isStandardOutput(File.Path);
      });
  return Taken ? STDERR_FILENO : STDOUT_FILENO;
}

bool printText(const Report &Run, const Options &Opts, const Told &Before) {
  const int Descriptor = descriptorForText(Opts);
  if (writeAll(Descriptor, renderText(Run, terminalAt(Descriptor), Before)))
    return true;
  complain("error", "cannot write the report to the standard output");
  return false;
}

bool writeFiles(const Report &Run, const Options &Opts) {
  bool Whole = true;
  const auto Write = [&](const std::string &Path, const auto &Render) {
    if (Path.empty())
      return;
    if (const auto Error = writeFileAtomically(Path, Render(Run))) {
      complain("error", *Error);
      Whole = false;
    }
  };
  Write(Opts.JsonFile, renderJson);
  Write(Opts.SarifFile, renderSarif);
  Write(Opts.DotFile, renderDot);
  std::string Warning;
  Write(Opts.HtmlFile, [&](const Report &R) { return renderHtml(R, Warning); });
  if (!Warning.empty())
    complain("warning", Warning);
  return Whole;
}

} // namespace

void Publisher::announce(const std::vector<Result> &SoFar) {
  const int Descriptor = descriptorForText(Opts);
  writeAll(Descriptor,
           renderNews(Report(SoFar), terminalAt(Descriptor), Before));
}

int Publisher::publish(const std::vector<Result> &Results) {
  Report Run(Results);
  Run.ProgramArguments = environment(ArgumentsVariable);
  bool Whole = true;
  if (!Run.Entries.empty()) {
    Whole = printText(Run, Opts, Before);
    Whole &= writeFiles(Run, Opts);
  }
  printRefusals(Run);

  if (Run.featured() != nullptr)
    return 1;
  if (!Whole || !Run.Refusals.empty())
    return 2;
  return std::ranges::count(Results, Verdict::Inconclusive, &Result::Answer) > 0
             ? 3
             : 0;
}

} // namespace fencepost
