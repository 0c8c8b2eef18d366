// Words and draws the progress line.

#include "workers/ProgressLine.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <sys/ioctl.h>
#include <unistd.h>

namespace fencepost {
namespace {

constexpr std::chrono::milliseconds Interval{500};

std::string rounded(double Number, int Decimals, const char *Unit) {
  std::array<char, 64> Text;
  std::snprintf(Text.data(), Text.size(), Number < 1e6 ? "%.*f%s" : "%.*e%s",
                Decimals, Number, Unit);
  return Text.data();
}

std::string amount(double Count) {
  if (Count < 1e4 || Count >= 1e15)
    return rounded(Count, 0, "");
  for (const char *Unit : {"k", "M", "G"}) {
    Count /= 1000;
    if (Count < 1000)
      return rounded(Count, 1, Unit);
  }
  return rounded(Count / 1000, 1, "T");
}

std::string duration(double Seconds) {
  constexpr double Minute = 60, Hour = 60 * Minute, Day = 24 * Hour;
  if (Seconds < 2 * Minute)
    return rounded(Seconds, 0, " s");
  if (Seconds < 2 * Hour)
    return rounded(Seconds / Minute, 0, " min");
  if (Seconds < 2 * Day)
    return rounded(Seconds / Hour, 0, " h");
  return rounded(Seconds / Day, 0, " days");
}

bool terminalCanRedraw() {
  const char *Kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) && !(Kind && std::strcmp(Kind, "dumb") == 0);
}

size_t terminalWidth() {
  winsize Size = {};
  ioctl(STDERR_FILENO, TIOCGWINSZ, &Size);
  return Size.ws_col ? Size.ws_col : 80;
}

/// Bypasses stdio, whose buffers the user's program shares.
void replaceLine(const std::string &Text) {
  std::string Line = "\r" + Text + "\033[K";
  [[maybe_unused]] ssize_t Written =
      write(STDERR_FILENO, Line.data(), Line.size());
}

} // namespace

std::string describeExecutions(uint64_t Executions, double Whole,
                               double PerSecond) {
  auto Done = static_cast<double>(Executions);
  std::string Text = amount(Done) + " executions";
  if (Whole <= Done)
    return Text;
  Text += " of about " + amount(Whole) + " (" +
          rounded(std::min(99.0, 100 * Done / Whole), 0, "%");
  if (PerSecond > 0)
    Text += ", " + duration((Whole - Done) / PerSecond) + " left";
  return Text + ")";
}

ProgressLine::ProgressLine(Model M)
    : MemoryModel(M), OnTerminal(terminalCanRedraw()), Start(Clock::now()) {}

bool ProgressLine::due() const {
  return OnTerminal && Clock::now() >= std::max(Next, Start + Interval);
}

double ProgressLine::seconds() const {
  return std::chrono::duration<double>(Clock::now() - Start).count();
}

void ProgressLine::showExecutions(uint64_t Executions, double Whole) {
  if (!due())
    return;
  double PerSecond = 0;
  if (FirstSeconds < 0 || Executions < FirstExecutions) {
    FirstSeconds = seconds();
    FirstExecutions = Executions;
  } else {
    PerSecond = static_cast<double>(Executions - FirstExecutions) /
                (seconds() - FirstSeconds);
  }
  draw(describeExecutions(Executions, Whole, PerSecond));
}

void ProgressLine::showStates(uint64_t States, uint64_t Transitions,
                              uint64_t Bytes) {
  if (due())
    draw(amount(static_cast<double>(States)) + " states, " +
         amount(static_cast<double>(Transitions)) + " transitions, " +
         std::to_string(Bytes >> 20) + " MiB");
}

void ProgressLine::draw(const std::string &Counts) {
  std::string Line = std::string(nameOf(MemoryModel)) + ", " +
                     duration(seconds()) + ": " + Counts;
  // A line that wrapped could not be drawn over.
  replaceLine(Line.substr(0, terminalWidth() - 1));
  Drawn = true;
  Next = Clock::now() + Interval;
}

void ProgressLine::clear() {
  if (Drawn)
    replaceLine("");
  Drawn = false;
}

} // namespace fencepost
