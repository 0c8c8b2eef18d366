// The cases of packages.test for the locks that oneTBB has in its headers.

#include "Cases.h"

#include <oneapi/tbb/queuing_mutex.h>
#include <oneapi/tbb/spin_mutex.h>
#include <oneapi/tbb/spin_rw_mutex.h>

static int Count;

template <typename Mutex, typename... Mode>
static void countUnder(Mode... How) {
  Mutex Lock;
  auto Add = [&] {
    typename Mutex::scoped_lock Held(Lock, How...);
    ++Count;
  };
  together(Add, Add);
  assert(Count == 2);
}

CASE(spin, "verified") { countUnder<tbb::spin_mutex>(); }
CASE(queuing, "verified") { countUnder<tbb::queuing_mutex>(); }
CASE(writers, "verified") { countUnder<tbb::spin_rw_mutex>(true); }
CASE(readersWrite, "data-race") { countUnder<tbb::spin_rw_mutex>(false); }
