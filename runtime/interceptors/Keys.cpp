// Thread-specific data.
//
// Keys count from one and are never reused. A key's cell is zero while the key
// does not exist, and otherwise holds its destructor or NoDestructor.

#include "interceptors/Exit.h"
#include "interceptors/Interceptor.h"
#include "interceptors/Records.h"

#include <pthread.h>
#include <threads.h>

namespace fencepost {
namespace {

using Destructor = void (*)(void *);
constexpr Value NoDestructor = 1;

Effect increment(const Operation &, Value Old, unsigned) {
  return writes(Old + 1);
}

void setKey(pthread_key_t Key, Value Content, const char *Call) {
  perform(updateOf(&thisProcess().Keys[Key], Order::Relaxed, replace, Content),
          Call);
}

Value readKey(pthread_key_t Key, const char *Call) {
  return Key < MaxKeys
             ? loadAtomic(&thisProcess().Keys[Key], Order::Relaxed, Call)
             : 0;
}

void checkKey(pthread_key_t Key, const char *Call) {
  if (!readKey(Key, Call))
    fail(FailureKind::Misuse, "%s on a key that was deleted or never created",
         Call);
}

/// Returns whether any destructor ran.
bool destroyEachSpecific(unsigned Round) {
  bool Ran = false;
  for (pthread_key_t Key = 1; Key < load(&thisThread().KeyLimit); ++Key) {
    void *Data = load(&thisThread().Specifics[Key]);
    Value Function = Data ? readKey(Key, "pthread_exit") : 0;
    if (Function <= NoDestructor)
      continue;
    store(&thisThread().Specifics[Key], nullptr);
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    callBack(Round * MaxKeys + Key, reinterpret_cast<Destructor>(Function),
             Data);
    Ran = true;
  }
  return Ran;
}

} // namespace

void destroySpecifics() {
  // The limit that POSIX names PTHREAD_DESTRUCTOR_ITERATIONS.
  for (unsigned Round = 0; Round < TSS_DTOR_ITERATIONS; ++Round)
    if (!destroyEachSpecific(Round))
      return;
}

FENCEPOST_INTERPOSE(int, pthread_key_create,
                    (pthread_key_t * Key, Destructor Function),
                    (Key, Function)) {
  const char *Call = "pthread_key_create";
  Value Next =
      perform(updateOf(&thisProcess().KeyCount, Order::Relaxed, increment),
              Call)
          .Old +
      1;
  if (Next >= MaxKeys)
    reachLimit("The program creates more than %u keys.", MaxKeys - 1);
  setKey(Next, Function ? reinterpret_cast<uintptr_t>(Function) : NoDestructor,
         Call);
  store(Key, Next);
  return 0;
}

FENCEPOST_INTERPOSE(int, pthread_key_delete, (pthread_key_t Key), (Key)) {
  checkKey(Key, "pthread_key_delete");
  setKey(Key, 0, "pthread_key_delete");
  return 0;
}

FENCEPOST_INTERPOSE(void *, pthread_getspecific, (pthread_key_t Key), (Key)) {
  checkKey(Key, "pthread_getspecific");
  return load(&thisThread().Specifics[Key]);
}

FENCEPOST_INTERPOSE(int, pthread_setspecific, (pthread_key_t Key, void *Data),
                    (Key, Data)) {
  checkKey(Key, "pthread_setspecific");
  store(&thisThread().Specifics[Key], Data);
  if (Key >= load(&thisThread().KeyLimit))
    store(&thisThread().KeyLimit, Key + 1);
  return 0;
}

static_assert(thrd_success == 0);

FENCEPOST_WRAP(int, tss_create, (tss_t * Key, Destructor Function),
               (Key, Function)) {
  return model_pthread_key_create(Key, Function);
}

FENCEPOST_WRAP(void, tss_delete, (tss_t Key), (Key)) {
  model_pthread_key_delete(Key);
}

FENCEPOST_WRAP(void *, tss_get, (tss_t Key), (Key)) {
  return model_pthread_getspecific(Key);
}

FENCEPOST_WRAP(int, tss_set, (tss_t Key, void *Data), (Key, Data)) {
  return model_pthread_setspecific(Key, Data);
}

} // namespace fencepost
