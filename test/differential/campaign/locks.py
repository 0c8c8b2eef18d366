"""The locks of composed programs, as text behind one interface."""

import dataclasses


@dataclasses.dataclass
class Lock:
    """`attempt` and `timed` are expressions that are true if they took the lock.
    `reader` is the lock's shared side, and `native` its pthread_mutex_t."""
    take: str
    release: str
    attempt: str = ""
    timed: str = ""
    reader: object = None
    native: str = ""
    reenters: bool = False
    # No other lock may be taken inside, and nothing else may be accessed: a
    # native atomic block excludes only other blocks.
    sealed: bool = False


def mutex(name, **fields):
    return Lock(f"pthread_mutex_lock(&{name});", f"pthread_mutex_unlock(&{name});",
                f"!pthread_mutex_trylock(&{name})",
                f"!pthread_mutex_timedlock(&{name}, DEADLINE)", native=name,
                **fields)


def rwlock(name, side="wr"):
    return Lock(f"pthread_rwlock_{side}lock(&{name});",
                f"pthread_rwlock_unlock(&{name});",
                f"!pthread_rwlock_try{side}lock(&{name})",
                f"!pthread_rwlock_timed{side}lock(&{name}, DEADLINE)",
                rwlock(name, "rd") if side == "wr" else None)


def standard(name, side="", timed=True, **fields):
    return Lock(f"{name}.lock{side}();", f"{name}.unlock{side}();",
                f"{name}.try_lock{side}()",
                f"{name}.try_lock{side}_for(brief)" * timed, **fields)


POSIX_LOCKS = {
    "mutex": mutex("mutex"),
    "checked": mutex("checked"),
    "recursive": mutex("recursive", reenters=True),
    "spin": Lock("pthread_spin_lock(&spin);", "pthread_spin_unlock(&spin);",
                 "!pthread_spin_trylock(&spin)"),
    "rwlock": rwlock("rwlock"),
    "preferring": rwlock("preferring"),
    "permit": Lock("sem_wait(&permit);", "sem_post(&permit);",
                   "!sem_trywait(&permit)", "!sem_timedwait(&permit, DEADLINE)"),
    "taken": Lock("while (SWAP(taken, 1, ACQUIRE)) {}", "STORE(taken, 0, RELEASE);",
                  "!SWAP(taken, 1, ACQUIRE)"),
    "futex_lock": Lock(
        "while (SWAP(futex_lock, 1, ACQUIRE)) FUTEX(futex_lock, WAIT_PRIVATE, 1, 0);",
        "STORE(futex_lock, 0, RELEASE);\nFUTEX(futex_lock, WAKE_PRIVATE, 1, 0);",
        "!SWAP(futex_lock, 1, ACQUIRE)"),
    "block": Lock("fencepost_atomic_begin();", "fencepost_atomic_end();",
                  sealed=True),
}

STANDARD_LOCKS = {
    "left": standard("left", timed=False),
    "right": standard("right", timed=False),
    "timed": standard("timed"),
    "shared": standard("shared", reader=standard("shared", "_shared")),
}

LOCKS = {**POSIX_LOCKS, **STANDARD_LOCKS}
