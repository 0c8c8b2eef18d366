// Containers, strings and streams, whose code is partly in the library's binary.
// RUN: %fencepost-cxx -std=c++17 %s -o %t && %cases %t

#include "Inputs/Cases.h"

#include <algorithm>
#include <iostream>
#include <list>
#include <map>
#include <mutex>
#include <random>
#include <set>
#include <shared_mutex>
#include <sstream>
#include <string>
#include <unordered_map>
#include <vector>

/// Checks the rules of a red-black tree, and returns its black height.
static int blackHeight(const std::_Rb_tree_node_base *Node, bool UnderRed) {
  if (!Node)
    return 0;
  bool Red = Node->_M_color == std::_S_red;
  assert(!(Red && UnderRed));
  for (const auto *Child : {Node->_M_left, Node->_M_right})
    assert(!Child || Child->_M_parent == Node);
  int Height = blackHeight(Node->_M_left, Red);
  assert(Height == blackHeight(Node->_M_right, Red));
  return Height + !Red;
}

CASE(treeAgreesWithVector, "verified") {
  std::minstd_rand Random;
  std::set<unsigned> Tree;
  std::vector<unsigned> Sorted;
  for (int Step = 0; Step < 600; ++Step) {
    // Few keys at first, so that the tree is often empty.
    unsigned Key = Random() % (2 + Step / 12);
    auto Place = std::lower_bound(Sorted.begin(), Sorted.end(), Key);
    if (Tree.erase(Key)) {
      Sorted.erase(Place);
    } else {
      Tree.insert(Key);
      Sorted.insert(Place, Key);
    }
    blackHeight(Tree.end()._M_node->_M_parent, true);
    assert(std::equal(Tree.begin(), Tree.end(), Sorted.begin(), Sorted.end()));
    assert(std::equal(Tree.rbegin(), Tree.rend(), Sorted.rbegin()));
  }
}

CASE(listOperations, "verified") {
  std::list<int> First{3, 1, 2}, Second{5, 4}, Empty;
  First.splice(First.begin(), Second);
  First.sort();
  First.reverse();
  First.remove(3);
  First.swap(Empty);
  assert(First.empty() && Second.empty());
  assert((Empty == std::list<int>{5, 4, 2, 1}) && *Empty.rbegin() == 1);
}

CASE(readersShareContainers, "verified") {
  std::shared_mutex Mutex;
  std::map<std::string, int> Ordered;
  std::unordered_map<std::string, int> Hashed;
  auto Read = [&] {
    std::shared_lock Held(Mutex);
    for (const auto &[Key, Number] : Ordered)
      assert(Hashed.at(Key) == Number);
  };
  together(Read, Read, [&] {
    std::scoped_lock Held(Mutex);
    for (int Number = 0; Number < 15; ++Number)
      Ordered[std::to_string(Number)] = Hashed[std::to_string(Number)] = Number;
  });
}

CASE(insertAsReader, "data-race") {
  std::shared_timed_mutex Mutex;
  std::map<int, int> Map;
  auto Insert = [&] {
    std::shared_lock Held(Mutex);
    ++Map[1];
  };
  together(Insert, Insert);
}

CASE(scopedLocksInAnyOrder, "verified") {
  std::mutex A, B;
  std::recursive_mutex C;
  std::list<int> Log;
  together(
      [&] {
        std::scoped_lock Held(A, B, C);
        Log.push_back(1);
      },
      [&] {
        std::scoped_lock Held(C, B, A);
        Log.push_back(2);
      });
  assert(Log.size() == 2);
}

CASE(advanceDuringInsert, "data-race") {
  std::set<int> Tree{1};
  auto Position = Tree.begin();
  together([&] { ++Position; }, [&] { Tree.insert(2); });
}

CASE(advanceErased, "memory-error: use after free") {
  std::set<int> Tree{1, 2};
  auto Position = Tree.begin();
  Tree.erase(1);
  ++Position;
}

CASE(hashDuringWrite, "data-race") {
  std::string Text = "text";
  together([&] { (void)std::hash<std::string>()(Text); },
           [&] { Text[0] = 'n'; });
}

CASE(findDuringAppend, "data-race") {
  std::string Text = "text";
  together([&] { (void)Text.find("x"); }, [&] { Text += "s"; });
}

CASE(coutFromTwoThreads, "prints: 1\n2.5\n|12.5\n\n|2.51\n\n|2.5\n1\n") {
  together([] { std::cout << 1 << std::endl; },
           [] { std::cout << 2.5 << std::endl; });
}

static void shareUnsynchronisedCout() {
  std::ios::sync_with_stdio(false);
  together([] { std::cout << 1; }, [] { std::cout << '2'; });
}

CASE(unsynchronisedCoutRaces, "data-race: std::cout after sync_with_stdio") {
  shareUnsynchronisedCout();
}

CASE(unsynchronisedCoutOnHardware, "@tso refused: a data race inside") {
  shareUnsynchronisedCout();
}

CASE(cerrFlushesUnsynchronisedCout, "data-race: std::cout") {
  std::ios::sync_with_stdio(false);
  together([] { std::cout << 1; }, [] { std::cerr << 2; });
}

CASE(unsynchronisedCoutUnderALock, "verified") {
  assert(std::ios::sync_with_stdio(false) && !std::ios::sync_with_stdio());
  std::mutex Lock;
  auto Print = [&] {
    std::scoped_lock Held(Lock);
    std::cerr << 1 << std::endl;
  };
  together(Print, Print, [] { std::fwrite("2", 1, 1, stderr); });
}

CASE(ownStringStreams, "verified") {
  auto RoundTrip = [] {
    std::stringstream Stream;
    int Number = 0;
    Stream << "a string too long to be kept inside its object " << std::hex
           << 255;
    std::istringstream(Stream.str().substr(47)) >> std::hex >> Number;
    assert(Number == 255);
    std::cerr << Stream.str() << '\n';
  };
  together(RoundTrip, RoundTrip);
}

CASE(sharedStringStream, "data-race") {
  std::ostringstream Stream;
  together([&] { Stream << 1; }, [&] { Stream << 2; });
}

CASE(readsInput, "refused: getc") { std::cin.get(); }
CASE(randomDevice, "verified") {
  std::random_device Device;
  unsigned First = Device();
  assert(Device() != First || Device() != First || Device() != First);
}

CASE(otherRandomDevice, "refused: random_device") {
  std::random_device("rdseed")();
}
