"""Composes a small program that uses the C++ library, from a seed."""

from compose import Composer, hole
from locks import STANDARD_LOCKS


class StandardComposer(Composer):
    LANGUAGE = "c++"
    FEATURES = {"both": 5, "atomic_wait": 5, "condition": 4, "bare_signal": 1,
                "counting": 2, "poll": 2, "contend": 2, "once": 1, "buffering": 4}
    LOCK_NAMES = ["left"] + list(STANDARD_LOCKS)
    IDLE_CALLS = [
        "bell.notify_one();", "bell.notify_all();", "small_bell.notify_one();",
        "small_bell.notify_all();", "bell.wait(9, std::memory_order_relaxed);",
        "any->notify_one();", "{ std::binary_semaphore none(0); none.try_acquire(); }"]
    OWN_CALLS = [
        ("std::recursive_mutex own;\nown.lock();", "own.lock();",
         "own.unlock();\nown.unlock();")]

    def both(self):
        """Takes two mutexes at once. A few programs name one of them twice."""
        def side(twice):
            first, second = self.random.sample(["left", "right"], 2)
            second = first if twice else second
            body = [f"data{slot}++;" for slot, name in enumerate(self.slots)
                    if name in (first, second)] + self.maybe(0.5, self.access)
            if twice or self.chance(0.6):
                return hole(f"{{\nstd::scoped_lock both({first}, {second});", body, "}")
            return hole(f"std::lock({first}, {second});", body,
                        f"{first}.unlock();\n{second}.unlock();")

        self.slots += [name for name in ("left", "right")
                       if name not in self.slots][:2 - len(self.slots)]
        self.wanted.append(self.pick([lambda: side(False), self.critical]))
        return side(self.chance(0.3))

    def atomic_wait(self):
        def wake():
            order = self.pick(["release", "seq_cst"])
            return [f"{bell}.store(1, std::memory_order_{order});"] + \
                [f"{bell}.notify_{self.pick(['one', 'all'])}();"] * self.chance(0.9)

        bell = self.pick(["bell", "bell", "small_bell"])
        order = self.pick(["relaxed", "acquire", "seq_cst"])
        return self.answer(wake) + [f"{bell}.wait(0, std::memory_order_{order});"]

    def counting(self):
        attempt = self.pick(["", "slots.try_acquire()", "slots.try_acquire_for(brief)"])
        return self.answer(lambda: ["slots.release();"]) + (
            self.loop(attempt, steady=False) if attempt else ["slots.acquire();"])

    def condition_calls(self):
        slot = self.slot()
        lock = self.slots[slot]
        return (slot, f"any->wait({lock})",
                f"any->wait_for({lock}, brief) == std::cv_status::timeout",
                ["any->notify_one();", "any->notify_all();"])

    def once_call(self):
        return "std::call_once(called, initialise);"
