/* Models tas_bounded.c under -DENDLESS, in steps as filter.pml describes.
 */

bool asking[THREADS], taken;
byte inside;

active [THREADS] proctype contender() {
  byte heir;

  do
  :: asking[_pid] = true;
     do
     :: !asking[_pid] -> break
     :: asking[_pid] ->
        if
        :: d_step { !taken -> taken = true }; break
        :: taken
        fi
     od;
     asking[_pid] = false;

     d_step { inside++; assert(inside == 1) };
     d_step { inside--; heir = (_pid + 1) % THREADS };

     do
     :: d_step { heir != _pid && !asking[heir] -> heir = (heir + 1) % THREADS }
     :: heir != _pid && asking[heir] ->
        d_step { asking[heir] = false; heir = 0 }; break
     :: d_step { heir == _pid -> taken = false; heir = 0 }; break
     od
  od
}
