// Reads a budget and a program from standard input, and prints what sc, tso,
// pso and rc11 allow as a JSON array, or null if the program is too big.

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
  std::cout << R"({"executions":)" << Found.Executions << R"(,"deadlock":)"
            << Found.Deadlock << R"(,"assertions":)";
  print(Found.FailedAssertions);
  std::cout << R"(,"races":)";
  print(Found.RacyPlaces);
  std::cout << R"(,"outcomes":)";
  print(Found.Outcomes);
  std::cout << '}';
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
  std::cin >> Budget;
  std::optional<Code> Program = readCode(std::cin);
  if (!Program) {
    std::cerr << "fencepost-oracle: the input is not a budget and a program\n";
    return 2;
  }
  if (std::optional<AllFindings> Found = enumerate(*Program, Budget))
    print(*Found);
  else
    std::cout << "null";
  std::cout << '\n';
}
