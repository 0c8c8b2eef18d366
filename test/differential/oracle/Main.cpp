// Reads a budget, a set of models and a program from standard input. Prints a
// JSON array of what sc, tso, pso, rc11, arm and riscv allow, with null where
// the model is not wanted or the program is too big. The set has a binary digit
// for each model, and sc's is the last.

#include "Enumerate.h"

#include <iostream>

using namespace oracle;

namespace {

template <typename Range> void print(const Range &Items);

void print(int Number) { std::cout << Number; }

void print(const Outcome::value_type &Printed) {
  std::cout << '[' << Printed.first << ',' << Printed.second << ']';
}

void print(const Findings &Found) {
  std::cout << R"({"executions":)" << Found.Executions << R"(,"cyclic":)"
            << Found.Cyclic << R"(,"deadlock":)" << Found.Deadlock
            << R"(,"assertions":)";
  print(Found.FailedAssertions);
  std::cout << R"(,"races":)";
  print(Found.RacyPlaces);
  std::cout << R"(,"outcomes":)";
  print(Found.Outcomes);
  std::cout << '}';
}

void print(const std::optional<Findings> &Found) {
  if (Found)
    print(*Found);
  else
    std::cout << "null";
}

template <typename Range> void print(const Range &Items) {
  const char *Separator = "";
  std::cout << '[';
  for (const auto &Item : Items) {
    std::cout << Separator;
    print(Item);
    Separator = ",";
  }
  std::cout << ']';
}

} // namespace

int main() {
  size_t Budget = 0;
  Models Wanted;
  std::cin >> Budget >> Wanted;
  std::optional<Code> Program = readCode(std::cin);
  if (!Program) {
    std::cerr << "fencepost-oracle: the input is not a budget, models and a "
                 "program\n";
    return 2;
  }
  print(enumerate(*Program, Wanted, Budget));
  std::cout << '\n';
}
