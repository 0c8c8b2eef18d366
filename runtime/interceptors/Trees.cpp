// The parts of std::map and std::set that the C++ library keeps in its binary,
// as checked reads and writes.
//
// A header node stands for the end, and is red. The header and the root are
// each other's parents. The header's children are the first and the last node.

#include "interceptors/Interceptor.h"

namespace fencepost {
namespace {

enum Side : uint8_t { Left, Right };
constexpr Side opposite(Side Of) { return Of == Left ? Right : Left; }

/// std::_Rb_tree_node_base.
struct Node {
  uint32_t Black;
  Node *Parent;
  std::array<Node *, 2> Children;
};

Node *parent(Node *Of) { return load(&Of->Parent); }
Node *child(Node *Of, Side On) { return load(&Of->Children[On]); }
bool isBlack(Node *N) { return !N || load(&N->Black); }
void paint(Node *N, bool Black) { store(&N->Black, Black); }
Side sideOf(Node *N, Node *Parent) {
  return child(Parent, Left) == N ? Left : Right;
}

void attach(Node *Parent, Side On, Node *Child) {
  store(&Parent->Children[On], Child);
  if (Child)
    store(&Child->Parent, Parent);
}

Node *outermost(Node *From, Side Towards) {
  while (Node *Next = child(From, Towards))
    From = Next;
  return From;
}

/// The neighbour of N in order. Past the last node it is the header.
Node *step(Node *N, Side Towards) {
  if (Node *Below = child(N, Towards))
    return outermost(Below, opposite(Towards));
  Node *Above = parent(N);
  // Only the root and the header are each other's parents.
  while (child(Above, Towards) == N && parent(Above) != N) {
    N = Above;
    Above = parent(N);
  }
  return Above;
}

Node *previous(Node *N) {
  bool IsHeader = !isBlack(N) && parent(parent(N)) == N;
  return IsHeader ? child(N, Right) : step(N, Left);
}

class Tree {
public:
  explicit Tree(Node *Header) : Header(Header) {}

  void insert(Node *New, Node *Parent, Side On) {
    store(New, {.Black = false, .Parent = Parent});
    if (Parent == Header) {
      store(&Header->Parent, New);
      store(&Header->Children, {New, New});
    } else {
      store(&Parent->Children[On], New);
      if (child(Header, On) == Parent)
        store(&Header->Children[On], New);
    }
    mendRedPair(New);
  }

  void erase(Node *Old) {
    for (Side End : {Left, Right})
      if (child(Header, End) == Old) {
        Node *Inner = child(Old, opposite(End));
        store(&Header->Children[End],
              Inner ? outermost(Inner, End) : parent(Old));
      }

    // Moved leaves its place, and Filler, which may be null, takes it.
    bool HasBoth = child(Old, Left) && child(Old, Right);
    Node *Moved = HasBoth ? outermost(child(Old, Right), Left) : Old;
    Node *Filler = child(Moved, child(Moved, Left) ? Left : Right);
    Node *Above = parent(Moved);
    bool LostBlack = isBlack(Moved);
    replace(Moved, Filler);
    if (HasBoth) {
      replace(Old, Moved);
      attach(Moved, Left, child(Old, Left));
      attach(Moved, Right, child(Old, Right));
      paint(Moved, isBlack(Old));
      if (Above == Old)
        Above = Moved;
    }
    if (LostBlack)
      mendShortPath(Filler, Above);
  }

private:
  /// Hangs New where Old hangs.
  void replace(Node *Old, Node *New) {
    Node *Above = parent(Old);
    store(Above == Header ? &Header->Parent
                          : &Above->Children[sideOf(Old, Above)],
          New);
    if (New)
      store(&New->Parent, Above);
  }

  void rotateDown(Node *N, Side Towards) {
    Node *Rising = child(N, opposite(Towards));
    replace(N, Rising);
    attach(N, opposite(Towards), child(Rising, Towards));
    attach(Rising, Towards, N);
  }

  /// N is red, and its parent may be too.
  void mendRedPair(Node *N) {
    while (parent(N) != Header && !isBlack(parent(N))) {
      Node *Above = parent(N);
      Node *Top = parent(Above);
      Side Near = sideOf(Above, Top);
      Node *Uncle = child(Top, opposite(Near));
      paint(Top, false);
      if (isBlack(Uncle)) {
        if (sideOf(N, Above) != Near) {
          rotateDown(Above, Near);
          Above = N;
        }
        paint(Above, true);
        rotateDown(Top, opposite(Near));
        return;
      }
      paint(Above, true);
      paint(Uncle, true);
      N = Top;
    }
    if (parent(N) == Header)
      paint(N, true);
  }

  /// Paths through N, a child of Above, lack one black node.
  void mendShortPath(Node *N, Node *Above) {
    while (Above != Header && isBlack(N)) {
      Side Near = sideOf(N, Above);
      Side Far = opposite(Near);
      if (!isBlack(child(Above, Far))) {
        paint(child(Above, Far), true);
        paint(Above, false);
        rotateDown(Above, Near);
      }
      Node *Sibling = child(Above, Far);
      if (isBlack(child(Sibling, Near)) && isBlack(child(Sibling, Far))) {
        paint(Sibling, false);
        N = Above;
        Above = parent(N);
        continue;
      }
      if (isBlack(child(Sibling, Far))) {
        rotateDown(Sibling, Far);
        Sibling = child(Above, Far);
      }
      paint(Sibling, isBlack(Above));
      paint(Above, true);
      paint(child(Sibling, Far), true);
      rotateDown(Above, Near);
      return;
    }
    if (N)
      paint(N, true);
  }

  Node *Header;
};

} // namespace

FENCEPOST_WRAP(Node *, _ZSt18_Rb_tree_incrementPSt18_Rb_tree_node_base,
               (Node * N), (N)) {
  return step(N, Right);
}

FENCEPOST_WRAP(Node *, _ZSt18_Rb_tree_incrementPKSt18_Rb_tree_node_base,
               (Node * N), (N)) {
  return step(N, Right);
}

FENCEPOST_WRAP(Node *, _ZSt18_Rb_tree_decrementPSt18_Rb_tree_node_base,
               (Node * N), (N)) {
  return previous(N);
}

FENCEPOST_WRAP(Node *, _ZSt18_Rb_tree_decrementPKSt18_Rb_tree_node_base,
               (Node * N), (N)) {
  return previous(N);
}

FENCEPOST_WRAP(
    void, _ZSt29_Rb_tree_insert_and_rebalancebPSt18_Rb_tree_node_baseS0_RS_,
    (bool OnLeft, Node *New, Node *Parent, Node *Header),
    (OnLeft, New, Parent, Header)) {
  Tree(Header).insert(New, Parent, OnLeft ? Left : Right);
}

FENCEPOST_WRAP(Node *,
               _ZSt28_Rb_tree_rebalance_for_erasePSt18_Rb_tree_node_baseRS_,
               (Node * Old, Node *Header), (Old, Header)) {
  Tree(Header).erase(Old);
  return Old;
}

} // namespace fencepost
