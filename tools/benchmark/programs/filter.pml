/* Models filter.c under -DENDLESS. As there, a step is one shared access,
 * or an entry to or exit from the section; local work is merged into a step,
 * and a local is zeroed once it is dead. */

byte stage_of[THREADS], yielder[THREADS], inside;

inline next_other() {
  other++;
  if
  :: other == _pid -> other++
  :: else
  fi
}

active [THREADS] proctype contender() {
  byte stage = 1, other;

climb:
  stage_of[_pid] = stage;
  d_step { yielder[stage] = _pid; other = (_pid == 0 -> 1 : 0) };
look:
  if
  :: stage_of[other] >= stage
  :: atomic { stage_of[other] < stage -> goto passed }
  fi;
  atomic {
    if
    :: yielder[stage] == _pid -> goto look
    :: else
    fi;
passed:
    next_other();
    if
    :: other < THREADS -> goto look
    :: else -> other = 0; stage++
    fi;
    if
    :: stage < THREADS -> goto climb
    :: else -> stage = 1
    fi
  };

  d_step { inside++; assert(inside == 1) };
  inside--;
  stage_of[_pid] = 0;
  goto climb
}
