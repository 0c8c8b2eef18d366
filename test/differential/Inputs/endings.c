// Programs that end in one known way natively, whatever the schedule.

#include "../../libraries/Inputs/Cases.h"

#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

void nativeRound(void);
void nativeLeft(void);

static atomic_int Flag;
static sem_t Tokens;

static void pollFlag(void) {
  while (!Flag)
    nativeRound();
  nativeLeft();
}

static void takeToken(void) { sem_wait(&Tokens); }

static void releaseLate(void) {
  usleep(100000);
  Flag = 1;
  sem_post(&Tokens);
}

CASE(prints, "") { printf("text"); }
CASE(fails, "") { assert(Flag); }
CASE(sleeps, "") { together(takeToken, takeToken); }
CASE(polls, "") { together(pollFlag, takeToken); }
CASE(sleepsLong, "") { together(releaseLate, takeToken); }
CASE(pollsLong, "") { together(releaseLate, pollFlag); }

CASE(spinsUnmarked, "") {
  while (!Flag) {
  }
}
