// Clocks and sleeps. Time is simulated, per thread, and takes no real time.
//
// A loop that sleeps or times out must be able to come round to the same state,
// or it would never count as waiting. So only a read by the program moves the
// clock; until then, sleeps are merely owed.

#include "interceptors/Clock.h"

#include "interceptors/Interceptor.h"

#include <algorithm>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/times.h>
#include <threads.h>
#include <unistd.h>

extern "C" fencepost::Frame *__fencepost_frame; // NOLINT

namespace fencepost {
namespace {

constexpr Nanoseconds Microsecond = 1000;
constexpr Nanoseconds Second = 1'000'000'000;
/// Leaves room to add an epoch and any number of ticks.
constexpr Nanoseconds EndOfTime = INT64_MAX / 2;

constexpr Nanoseconds FirstTick = Microsecond;
constexpr Nanoseconds LongestTick = 3600 * Second;
constexpr Nanoseconds TickGrowth = 8;
/// Several sleeps between two reads count as at least this many of the
/// longest, so that most rounds of a loop leave the time as it is.
constexpr uint64_t ManySleeps = 1024;

/// What Clock shows when the program begins, if there is such a clock.
std::optional<Nanoseconds> epochOf(clockid_t Clock) {
  switch (Clock) {
  case CLOCK_REALTIME:
  case CLOCK_REALTIME_COARSE:
  case CLOCK_TAI:
    return 1'000'000'000 * Second;
  case CLOCK_MONOTONIC:
  case CLOCK_MONOTONIC_RAW:
  case CLOCK_MONOTONIC_COARSE:
  case CLOCK_BOOTTIME:
    return 1000 * Second;
  case CLOCK_PROCESS_CPUTIME_ID:
  case CLOCK_THREAD_CPUTIME_ID:
    return 0;
  default:
    return std::nullopt;
  }
}

Nanoseconds scale(uint64_t Count, Nanoseconds Unit) {
  return Count > static_cast<uint64_t>(EndOfTime / Unit)
             ? EndOfTime
             : static_cast<Nanoseconds>(Count) * Unit;
}

std::optional<Nanoseconds> readTime(const timespec *From) {
  timespec Time = load(From);
  if (Time.tv_nsec < 0 || Time.tv_nsec >= Second)
    return std::nullopt;
  return Time.tv_sec < 0 ? -1 : scale(Time.tv_sec, Second) + Time.tv_nsec;
}

ThreadClock &threadClock() { return thisThread().Clock; }

/// Notes a sleep, for the next read of the clock to add. A sleep before the
/// first read is not noted, since nobody can measure it.
void sleepFor(Nanoseconds Duration) {
  ThreadClock &Clock = threadClock();
  if (Duration <= 0 || !load(&Clock.Shown))
    return;
  Nanoseconds Owed = load(&Clock.Owed);
  sleepCount() = Owed ? sleepCount() + 1 : 1;
  store(&Clock.OwedAgain, Owed != 0);
  store(&Clock.Owed, std::max(Owed, Duration));
}

/// The last reading, with the sleeps since then added.
Nanoseconds settledTime() {
  ThreadClock &Clock = threadClock();
  uint64_t Sleeps =
      load(&Clock.OwedAgain) ? std::max(ManySleeps, sleepCount()) : 1;
  Nanoseconds Slept =
      scale(load(&Clock.Owed), static_cast<Nanoseconds>(Sleeps));
  return std::min(load(&Clock.Shown) + std::min(Slept, EndOfTime / 2),
                  EndOfTime);
}

/// A hash of the call stack, never zero.
uint64_t callingPlace() {
  uint64_t Hash = 0;
  for (const Frame *Call = __fencepost_frame; Call; Call = Call->Caller)
    Hash = (Hash ^ valueOf(Call->At)) * 0x9e3779b97f4a7c15;
  return Hash | 1;
}

/// The tick grows each time one place reads again, so that a loop meets its
/// deadline in few rounds. Places first seen since then are forgotten: they are
/// in an inner loop, which must start from a short tick or it would never run.
Nanoseconds nextTick() {
  auto &Readers = threadClock().Readers;
  uint64_t Place = callingPlace();
  size_t Index = 0;
  while (Index < Readers.size() && load(&Readers[Index].Place) &&
         load(&Readers[Index].Place) != Place)
    ++Index;
  Nanoseconds Tick = FirstTick;
  if (Index == Readers.size()) {
    --Index;
    copyPlain(Readers.data(), &Readers[1], Index * sizeof(ClockReader));
  } else if (load(&Readers[Index].Place)) {
    Tick = std::min(load(&Readers[Index].Tick) * TickGrowth, LongestTick);
  }
  fillPlain(&Readers[Index], 0, (Readers.size() - Index) * sizeof(ClockReader));
  store(&Readers[Index], {Place, Tick});
  return Tick;
}

void setTime(Nanoseconds Now) {
  ThreadClock &Clock = threadClock();
  store(&Clock.Shown, Now);
  store(&Clock.Reached, 0);
  store(&Clock.Owed, 0);
  store(&Clock.OwedAgain, false);
  store(&Clock.Relative, false);
}

/// The latest time that the thread knows to have come. Moves nothing.
Nanoseconds peekTime() {
  return std::max(load(&threadClock().Shown), load(&threadClock().Reached));
}

Nanoseconds readClock(clockid_t Clock) {
  Nanoseconds Now = std::max(settledTime(), peekTime()) + nextTick();
  setTime(Now);
  return epochOf(Clock).value_or(0) + Now;
}

int sleepThrough(Patience Wait) { return Wait.giveUp() == EINVAL ? EINVAL : 0; }

} // namespace

Patience Patience::until(clockid_t Clock, const timespec *Time) {
  if (!Time)
    return forever();
  std::optional<Nanoseconds> Deadline = readTime(Time);
  std::optional<Nanoseconds> Epoch = epochOf(Clock);
  if (!Deadline || !Epoch)
    return {Invalid, 0};
  return {Until, *Deadline - *Epoch};
}

Patience Patience::lasting(const timespec *Duration) {
  std::optional<Nanoseconds> Length = readTime(Duration);
  if (!Length || *Length < 0)
    return {Invalid, 0};
  return {Lasting, *Length};
}

int Patience::giveUp() const {
  if (Kind == Invalid)
    return EINVAL;
  if (Kind == None)
    return EBUSY;
  ThreadClock &Clock = threadClock();
  if (Kind == Lasting) {
    sleepFor(Time);
  } else if (Time > peekTime()) {
    if (load(&Clock.Relative))
      sleepFor(Time - load(&Clock.Shown));
    store(&Clock.Reached, Time);
  }
  return ETIMEDOUT;
}

Nanoseconds timeToPassOn() {
  return load(&threadClock().Shown) ? std::max(settledTime(), peekTime()) : 0;
}

void catchUpWith(Nanoseconds Time) {
  if (Time)
    setTime(std::max({Time, settledTime(), peekTime()}));
}

/// Stands for the clock where the C++ library turns a duration into a deadline.
/// The program never sees the answer, so the clock need not move.
Nanoseconds __fencepost_start_wait(clockid_t Clock) {
  // If the last timeout was at a deadline that the program chose, the clock
  // must stay past it. A timeout after a duration was noted as a sleep instead.
  if (!load(&threadClock().Relative) && load(&threadClock().Reached))
    catchUpWith(peekTime());
  store(&threadClock().Reached, 0);
  store(&threadClock().Relative, true);
  return epochOf(Clock).value_or(0) + peekTime();
}

/// Stands for the clock where the C++ library asks if a deadline has passed.
Nanoseconds __fencepost_check_wait(clockid_t Clock) {
  Nanoseconds Now = peekTime();
  // A deadline made from a duration is forgotten at once, so that a loop's
  // round ends in the same state whether or not its wait timed out.
  if (load(&threadClock().Relative))
    store(&threadClock().Reached, 0);
  return epochOf(Clock).value_or(0) + Now;
}

FENCEPOST_INTERPOSE(int, clock_gettime, (clockid_t Clock, timespec *Time),
                    (Clock, Time)) {
  if (!epochOf(Clock))
    return failWith(EINVAL);
  Nanoseconds Now = readClock(Clock);
  store(Time, {Now / Second, Now % Second});
  return 0;
}

FENCEPOST_WRAP(int, clock_getres, (clockid_t Clock, timespec *Resolution),
               (Clock, Resolution)) {
  if (!epochOf(Clock))
    return failWith(EINVAL);
  if (Resolution)
    store(Resolution, {0, 1});
  return 0;
}

FENCEPOST_INTERPOSE(int, gettimeofday, (timeval * Time, void *Zone),
                    (Time, Zone)) {
  Nanoseconds Now = readClock(CLOCK_REALTIME);
  if (Time)
    store(Time, {Now / Second, Now % Second / Microsecond});
  if (Zone)
    fillPlain(Zone, 0, sizeof(struct timezone));
  return 0;
}

FENCEPOST_INTERPOSE(time_t, time, (time_t *Copy), (Copy)) {
  time_t Now = readClock(CLOCK_REALTIME) / Second;
  if (Copy)
    store(Copy, Now);
  return Now;
}

FENCEPOST_INTERPOSE(clock_t, clock, (), ()) {
  return readClock(CLOCK_PROCESS_CPUTIME_ID) / (Second / CLOCKS_PER_SEC);
}

FENCEPOST_INTERPOSE(int, pthread_getcpuclockid,
                    (pthread_t Thread, clockid_t *Clock), (Thread, Clock)) {
  if (Thread != raw(handleOf(currentHome())))
    refuse("the processor clock of another thread");
  store(Clock, CLOCK_THREAD_CPUTIME_ID);
  return 0;
}

// All time counts as the user's, and no other resource is ever used.
FENCEPOST_INTERPOSE(int, getrusage, (int Whose, rusage *Result),
                    (Whose, Result)) {
  if (Whose != RUSAGE_SELF && Whose != RUSAGE_THREAD &&
      Whose != RUSAGE_CHILDREN)
    return failWith(EINVAL);
  Nanoseconds Used =
      Whose == RUSAGE_CHILDREN ? 0 : readClock(CLOCK_PROCESS_CPUTIME_ID);
  store(Result, {.ru_utime = {Used / Second, Used % Second / Microsecond}});
  return 0;
}

FENCEPOST_INTERPOSE(clock_t, times, (tms * Result), (Result)) {
  constexpr Nanoseconds Tick = Second / 100; // As sysconf(_SC_CLK_TCK) says.
  clock_t Used = readClock(CLOCK_PROCESS_CPUTIME_ID) / Tick;
  if (Result)
    store(Result, {.tms_utime = Used});
  return epochOf(CLOCK_MONOTONIC).value_or(0) / Tick + Used;
}

FENCEPOST_WRAP(int, timespec_get, (timespec * Time, int Base), (Time, Base)) {
  if (Base != TIME_UTC)
    return 0;
  model_clock_gettime(CLOCK_REALTIME, Time);
  return Base;
}

// std::chrono::steady_clock::now and system_clock::now.
FENCEPOST_WRAP(Nanoseconds, _ZNSt6chrono3_V212steady_clock3nowEv, (), ()) {
  return readClock(CLOCK_MONOTONIC);
}
FENCEPOST_WRAP(Nanoseconds, _ZNSt6chrono3_V212system_clock3nowEv, (), ()) {
  return readClock(CLOCK_REALTIME);
}

FENCEPOST_INTERPOSE(int, nanosleep, (const timespec *Duration, timespec *Left),
                    (Duration, Left)) {
  int Error = sleepThrough(Patience::lasting(Duration));
  return Error ? failWith(Error) : 0;
}

FENCEPOST_INTERPOSE(int, clock_nanosleep,
                    (clockid_t Clock, int Flags, const timespec *Time,
                     timespec *Left),
                    (Clock, Flags, Time, Left)) {
  return sleepThrough(Flags & TIMER_ABSTIME ? Patience::until(Clock, Time)
                                            : Patience::lasting(Time));
}

FENCEPOST_WRAP(int, thrd_sleep, (const timespec *Duration, timespec *Left),
               (Duration, Left)) {
  return model_nanosleep(Duration, Left) == 0 ? 0 : -2;
}

FENCEPOST_INTERPOSE(int, usleep, (useconds_t Duration), (Duration)) {
  sleepFor(Duration * Microsecond);
  return 0;
}

FENCEPOST_INTERPOSE(unsigned, sleep, (unsigned Duration), (Duration)) {
  sleepFor(Duration * Second);
  return 0;
}

FENCEPOST_INTERPOSE(int, sched_yield, (), ()) { return 0; }
FENCEPOST_WRAP(int, pthread_yield, (), ()) { return 0; }
FENCEPOST_WRAP(void, thrd_yield, (), ()) {}

} // namespace fencepost
