// Reads the basic relations off a graph.

#include "Execution.h"

namespace oracle {

Execution::Execution(const Graph &Events) : Events(Events) {
  for (size_t I = 0; I < Size; ++I) {
    const Event &A = Events[I];
    if (A.Source >= 0)
      (isRead(A) ? Rf : Spawn).add(A.Source, I);
    if (isWrite(A) && A.InUpdate)
      Rmw.add(I - 1, I);
    bool HasSource = isRead(A) && A.Source != Awaited;
    int Seen = A.Source < 0 ? 0 : Events[A.Source].Rank;
    for (size_t J = 0; J < Size; ++J) {
      const Event &B = Events[J];
      Sb.add(I, J, I < J && A.Thread == B.Thread);
      if (A.Place == None || A.Place != B.Place)
        continue;
      SamePlace.add(I, J);
      Mo.add(I, J, isWrite(A) && isWrite(B) && A.Rank < B.Rank);
      Rb.add(I, J, HasSource && isWrite(B) && Seen < B.Rank);
    }
  }
  Eco = (Rf | Mo | Rb).closure();
}

} // namespace oracle
