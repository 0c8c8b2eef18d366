// Every lock of Concurrency Kit, from its installed headers, under tso. Each
// verifies, and fails once a thread is let past without taking it.
// REQUIRES: libck
// RUN: %fencepost-cc %s -o %t
// RUN: for lock in fas fas_eb cas cas_eb dec dec_eb ticket ticket_pb anderson \
// RUN:     clh hclh mcs cohort rwlock recursive pflock tflock swlock latch \
// RUN:     brlock bytelock rwcohort sequence; do \
// RUN:   for how in --engine=graph --engine=states; do \
// RUN:     %exits 0 %fencepost run --model=tso $how %t -- $lock || exit 1; \
// RUN:     %exits 1 %fencepost run --model=tso $how %t -- $lock skip || exit 1; \
// RUN: done; done

#include <assert.h>
#include <ck_brlock.h>
#include <ck_bytelock.h>
#include <ck_cohort.h>
#include <ck_pflock.h>
#include <ck_rwcohort.h>
#include <ck_rwlock.h>
#include <ck_sequence.h>
#include <ck_spinlock.h>
#include <ck_swlock.h>
#include <ck_tflock.h>
#include <pthread.h>
#include <string.h>

// Equal except while a writer is inside.
static int First, Second;

static void update(void) {
  First++;
  Second++;
}

static void inspect(void) {
  int Seen = First;
  assert(Second == Seen);
}

// Thread 0 writes, and thread 1 reads.
#define SHARED(NAME, WRITE, WRITTEN, READ, DONE)                               \
  static void NAME(int Me) {                                                   \
    if (Me == 0) {                                                             \
      WRITE, update(), WRITTEN;                                                \
    } else {                                                                   \
      READ, inspect(), DONE;                                                   \
    }                                                                          \
  }
#define EXCLUSIVE(NAME, LOCK, UNLOCK) SHARED(NAME, LOCK, UNLOCK, LOCK, UNLOCK)

static ck_spinlock_fas_t Fas, Global;
EXCLUSIVE(fas, ck_spinlock_fas_lock(&Fas), ck_spinlock_fas_unlock(&Fas))
EXCLUSIVE(fas_eb, ck_spinlock_fas_lock_eb(&Fas), ck_spinlock_fas_unlock(&Fas))

static ck_spinlock_cas_t Cas;
EXCLUSIVE(cas, ck_spinlock_cas_lock(&Cas), ck_spinlock_cas_unlock(&Cas))
EXCLUSIVE(cas_eb, ck_spinlock_cas_lock_eb(&Cas), ck_spinlock_cas_unlock(&Cas))

static ck_spinlock_dec_t Dec = CK_SPINLOCK_DEC_INITIALIZER;
EXCLUSIVE(dec, ck_spinlock_dec_lock(&Dec), ck_spinlock_dec_unlock(&Dec))
EXCLUSIVE(dec_eb, ck_spinlock_dec_lock_eb(&Dec), ck_spinlock_dec_unlock(&Dec))

static ck_spinlock_ticket_t Ticket;
EXCLUSIVE(ticket, ck_spinlock_ticket_lock(&Ticket),
          ck_spinlock_ticket_unlock(&Ticket))
EXCLUSIVE(ticket_pb, ck_spinlock_ticket_lock_pb(&Ticket, 4),
          ck_spinlock_ticket_unlock(&Ticket))

static ck_spinlock_anderson_t Anderson;
static ck_spinlock_anderson_thread_t Slots[2], *Slot[2];
EXCLUSIVE(anderson, ck_spinlock_anderson_lock(&Anderson, &Slot[Me]),
          ck_spinlock_anderson_unlock(&Anderson, Slot[Me]))

static ck_spinlock_clh_t ClhNodes[3], *Clh;
static ck_spinlock_clh_t *ClhMine[] = {&ClhNodes[0], &ClhNodes[1]};
EXCLUSIVE(clh, ck_spinlock_clh_lock(&Clh, ClhMine[Me]),
          ck_spinlock_clh_unlock(&ClhMine[Me]))

static ck_spinlock_hclh_t HclhNodes[5], *Hclh, *Cluster[2];
static ck_spinlock_hclh_t *HclhMine[] = {&HclhNodes[0], &HclhNodes[1]};
EXCLUSIVE(hclh, ck_spinlock_hclh_lock(&Hclh, &Cluster[Me], HclhMine[Me]),
          ck_spinlock_hclh_unlock(&HclhMine[Me]))

static ck_spinlock_mcs_t Mcs;
static ck_spinlock_mcs_context_t McsNodes[2];
EXCLUSIVE(mcs, ck_spinlock_mcs_lock(&Mcs, &McsNodes[Me]),
          ck_spinlock_mcs_unlock(&Mcs, &McsNodes[Me]))

#define TAKE(LOCK, CONTEXT) ck_spinlock_fas_lock(LOCK)
#define GIVE(LOCK, CONTEXT) ck_spinlock_fas_unlock(LOCK)
#define HELD(LOCK, CONTEXT) ck_spinlock_fas_locked(LOCK)
CK_COHORT_PROTOTYPE(spin, TAKE, GIVE, HELD, TAKE, GIVE, HELD)
static CK_COHORT_INSTANCE(spin) Cohort;
EXCLUSIVE(cohort, CK_COHORT_LOCK(spin, &Cohort, NULL, NULL),
          CK_COHORT_UNLOCK(spin, &Cohort, NULL, NULL))

CK_RWCOHORT_NEUTRAL_PROTOTYPE(spin)
static CK_RWCOHORT_NEUTRAL_INSTANCE(spin) Neutral;
SHARED(rwcohort,
       CK_RWCOHORT_NEUTRAL_WRITE_LOCK(spin, &Neutral, &Cohort, NULL, NULL),
       CK_RWCOHORT_NEUTRAL_WRITE_UNLOCK(spin, &Neutral, &Cohort, NULL, NULL),
       CK_RWCOHORT_NEUTRAL_READ_LOCK(spin, &Neutral, &Cohort, NULL, NULL),
       CK_RWCOHORT_NEUTRAL_READ_UNLOCK(spin, &Neutral, &Cohort, NULL, NULL))

static ck_rwlock_t Rw;
SHARED(rwlock, ck_rwlock_write_lock(&Rw), ck_rwlock_write_unlock(&Rw),
       ck_rwlock_read_lock(&Rw), ck_rwlock_read_unlock(&Rw))

static ck_rwlock_recursive_t Recursive;
SHARED(recursive, ck_rwlock_recursive_write_lock(&Recursive, 1),
       ck_rwlock_recursive_write_unlock(&Recursive),
       ck_rwlock_recursive_read_lock(&Recursive),
       ck_rwlock_recursive_read_unlock(&Recursive))

static ck_pflock_t Pf;
SHARED(pflock, ck_pflock_write_lock(&Pf), ck_pflock_write_unlock(&Pf),
       ck_pflock_read_lock(&Pf), ck_pflock_read_unlock(&Pf))

static ck_tflock_ticket_t Tf;
SHARED(tflock, ck_tflock_ticket_write_lock(&Tf),
       ck_tflock_ticket_write_unlock(&Tf), ck_tflock_ticket_read_lock(&Tf),
       ck_tflock_ticket_read_unlock(&Tf))

static ck_swlock_t Sw;
SHARED(swlock, ck_swlock_write_lock(&Sw), ck_swlock_write_unlock(&Sw),
       ck_swlock_read_lock(&Sw), ck_swlock_read_unlock(&Sw))
SHARED(latch, ck_swlock_write_latch(&Sw), ck_swlock_write_unlatch(&Sw),
       ck_swlock_read_lock(&Sw), ck_swlock_read_unlock(&Sw))

static ck_brlock_t Br;
static ck_brlock_reader_t BrReader;
SHARED(brlock, ck_brlock_write_lock(&Br), ck_brlock_write_unlock(&Br),
       ck_brlock_read_lock(&Br, &BrReader), ck_brlock_read_unlock(&BrReader))

static _Alignas(64) ck_bytelock_t Byte;
SHARED(bytelock, ck_bytelock_write_lock(&Byte, 1),
       ck_bytelock_write_unlock(&Byte), ck_bytelock_read_lock(&Byte, 2),
       ck_bytelock_read_unlock(&Byte, 2))

static ck_sequence_t Sequence;
static void sequence(int Me) {
  if (Me == 0) {
    ck_sequence_write_begin(&Sequence);
    update();
    ck_sequence_write_end(&Sequence);
    return;
  }
  unsigned Version;
  int Difference;
  CK_SEQUENCE_READ(&Sequence, &Version) { Difference = First - Second; }
  assert(Difference == 0);
}

#define ROW(NAME) {#NAME, NAME}
static const struct {
  const char *Name;
  void (*Use)(int);
} Locks[] = {ROW(fas),      ROW(fas_eb),   ROW(cas),       ROW(cas_eb),
             ROW(dec),      ROW(dec_eb),   ROW(ticket),    ROW(ticket_pb),
             ROW(anderson), ROW(clh),      ROW(hclh),      ROW(mcs),
             ROW(cohort),   ROW(rwlock),   ROW(recursive), ROW(pflock),
             ROW(tflock),   ROW(swlock),   ROW(latch),     ROW(brlock),
             ROW(bytelock), ROW(rwcohort), ROW(sequence)};
static void (*Use)(int);

static void *writer(void *Unused) {
  Use(0);
  return Unused;
}

int main(int Count, char **Words) {
  ck_spinlock_anderson_init(&Anderson, Slots, 2);
  ck_spinlock_clh_init(&Clh, &ClhNodes[2]);
  ck_spinlock_hclh_init(&Hclh, &HclhNodes[2], -1);
  ck_spinlock_hclh_init(&Cluster[0], &HclhNodes[3], 0);
  ck_spinlock_hclh_init(&Cluster[1], &HclhNodes[4], 1);
  CK_COHORT_INIT(spin, &Cohort, &Global, &Fas, 2);
  ck_brlock_read_register(&Br, &BrReader);
  for (size_t K = 0; K < sizeof Locks / sizeof *Locks; K++)
    if (strcmp(Locks[K].Name, Words[1]) == 0)
      Use = Locks[K].Use;

  pthread_t Writer;
  pthread_create(&Writer, NULL, writer, NULL);
  if (Count == 2)
    Use(1);
  else
    inspect();
  pthread_join(Writer, NULL);
  return 0;
}
