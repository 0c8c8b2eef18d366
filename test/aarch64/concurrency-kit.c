// Concurrency Kit's spin locks through its AArch64 assembly, under arm. Its
// ck_md.h is generated for one machine, and says there which barriers to keep.
// REQUIRES: libck
// RUN: rm -rf %t && mkdir %t
// RUN: sed 's/CK_MD_[TP]SO/CK_MD_RMO/' /usr/include/ck_md.h > %t/ck_md.h
// RUN: %fencepost-cc %aarch64 -w -I%t %s -o %t/exclusive
// RUN: for lock in fas cas dec ticket anderson clh hclh mcs; do \
// RUN:   %fencepost run --model=arm %t/exclusive -- $lock || exit 1; done

// hclh has no barrier where it is handed on within a cluster.
// RUN: %fencepost-cc %aarch64 -w -I%t -DTHREADS=3 %s -o %t/three
// RUN: %exits 1 %fencepost run --model=sc,arm %t/three -- hclh | FileCheck %s
// CHECK: sc verified
// CHECK: arm violation assertion

// With the header of an x86 machine, no barrier is left.
// RUN: sed -i 's/CK_MD_RMO/CK_MD_TSO/' %t/ck_md.h
// RUN: %fencepost-cc %aarch64 -w -I%t %s -o %t/bare
// RUN: for lock in fas mcs; do \
// RUN:   %exits 1 %fencepost run --model=arm %t/bare -- $lock || exit 1; done

#include <assert.h>
#include <ck_spinlock.h>
#include <pthread.h>
#include <string.h>

#ifndef THREADS
#define THREADS 2
#endif
#ifndef ROUNDS
#define ROUNDS 1
#endif

static int Counter;

#define LOCK(NAME, TAKE, GIVE)                                                 \
  static void *NAME(void *Number) {                                            \
    long Me = (long)Number;                                                    \
    for (int Round = 0; Round < ROUNDS; Round++)                               \
      TAKE, Counter++, GIVE;                                                   \
    return NULL;                                                               \
  }

static ck_spinlock_fas_t Fas;
LOCK(fas, ck_spinlock_fas_lock(&Fas), ck_spinlock_fas_unlock(&Fas))

static ck_spinlock_cas_t Cas;
LOCK(cas, ck_spinlock_cas_lock(&Cas), ck_spinlock_cas_unlock(&Cas))

static ck_spinlock_dec_t Dec = CK_SPINLOCK_DEC_INITIALIZER;
LOCK(dec, ck_spinlock_dec_lock(&Dec), ck_spinlock_dec_unlock(&Dec))

static ck_spinlock_ticket_t Ticket;
LOCK(ticket, ck_spinlock_ticket_lock(&Ticket),
     ck_spinlock_ticket_unlock(&Ticket))

static ck_spinlock_anderson_t Anderson;
static ck_spinlock_anderson_thread_t Slots[THREADS], *Slot[THREADS];
LOCK(anderson, ck_spinlock_anderson_lock(&Anderson, &Slot[Me]),
     ck_spinlock_anderson_unlock(&Anderson, Slot[Me]))

static ck_spinlock_clh_t ClhNodes[THREADS + 1], *Clh, *ClhMine[THREADS];
LOCK(clh, ck_spinlock_clh_lock(&Clh, ClhMine[Me]),
     ck_spinlock_clh_unlock(&ClhMine[Me]))

static ck_spinlock_hclh_t HclhNodes[THREADS + 3], *Hclh, *Cluster[2],
    *HclhMine[THREADS];
LOCK(hclh, ck_spinlock_hclh_lock(&Hclh, &Cluster[Me % 2], HclhMine[Me]),
     ck_spinlock_hclh_unlock(&HclhMine[Me]))

static ck_spinlock_mcs_t Mcs;
static ck_spinlock_mcs_context_t McsNodes[THREADS];
LOCK(mcs, ck_spinlock_mcs_lock(&Mcs, &McsNodes[Me]),
     ck_spinlock_mcs_unlock(&Mcs, &McsNodes[Me]))

static const struct {
  const char *Name;
  void *(*Use)(void *);
} Locks[] = {
    {"fas", fas},           {"cas", cas}, {"dec", dec},   {"ticket", ticket},
    {"anderson", anderson}, {"clh", clh}, {"hclh", hclh}, {"mcs", mcs}};

int main(int Count, char **Words) {
  ck_spinlock_anderson_init(&Anderson, Slots, THREADS);
  ck_spinlock_clh_init(&Clh, &ClhNodes[THREADS]);
  ck_spinlock_hclh_init(&Hclh, &HclhNodes[THREADS], -1);
  ck_spinlock_hclh_init(&Cluster[0], &HclhNodes[THREADS + 1], 0);
  ck_spinlock_hclh_init(&Cluster[1], &HclhNodes[THREADS + 2], 1);
  int Chosen = 0;
  while (strcmp(Locks[Chosen].Name, Words[1]) != 0)
    Chosen++;

  pthread_t Threads[THREADS];
  for (long K = 0; K < THREADS; K++) {
    ClhMine[K] = &ClhNodes[K];
    HclhMine[K] = &HclhNodes[K];
    pthread_create(&Threads[K], NULL, Locks[Chosen].Use, (void *)K);
  }
  for (int K = 0; K < THREADS; K++)
    pthread_join(Threads[K], NULL);
  assert(Counter == THREADS * ROUNDS);
}
