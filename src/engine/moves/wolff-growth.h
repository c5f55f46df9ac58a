// Grows one cluster, breadth first. Each entry of the graph draws its own number, so no order of
// growth changes the cluster, and threads may share the front (Kaupužs, Rimšāns and Melnik 2010).
// A thread goes on from the sites that it found itself, since their neighbours are in its own cache.

#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "wolff-front.h"

#include "../native/threads.h"

// Threads are started once the front has this many sites. On smaller clusters they get in each other's way.
#define LEAST_FRONT 2048
// The sites that a thread can hold, and the most that it takes at once.
#define OWN_SITES 65536
#define MOST_TAKEN (OWN_SITES / 4)

typedef struct {
  Growth *whole;
  u32 busy, idle;  // threads with and without a part of the front
  pthread_mutex_t lock;
} Team;

INLINE u32 least(u32 a, u32 b) { return a < b ? a : b; }

// Takes the next piece of the front, of at most `most` sites.
INLINE void advance(Growth *growth, u32 most) {
  const u32 size = least(growth->tail - growth->head, most);
  look_around(growth, growth->sites + growth->head, size);
  growth->head += size;
}

// Hands in all the sites that `own` has looked around, and its front but for the first `kept`.
static void hand_in(Growth *whole, Growth *own, u32 kept) {
  const u32 done = own->head, given = own->tail - done - kept, moved = least(done, whole->tail - whole->head);
  memmove(whole->sites + whole->tail + done - moved, whole->sites + whole->head, moved * sizeof(u32));
  memcpy(whole->sites + whole->head, own->sites, done * sizeof(u32));
  memcpy(whole->sites + whole->tail + done, own->sites + done + kept, given * sizeof(u32));
  memmove(own->sites, own->sites + done, kept * sizeof(u32));
  whole->head += done;
  whole->tail += done + given;
  own->head = 0;
  own->tail = kept;
}

static int by_number(const void *a, const void *b) {
  return (*(const u32 *)a > *(const u32 *)b) - (*(const u32 *)a < *(const u32 *)b);
}

// Before a front is divided, so that its parts lie apart in memory.
static void sort_front(Growth *growth) {
  qsort(growth->sites + growth->head, growth->tail - growth->head, sizeof(u32), by_number);
}

// Until its front is empty, it has no more room, or it has enough to share with an idle thread.
static void grow_own(Growth *own, const Team *team, u32 degree) {
  while (own->head < own->tail && OWN_SITES - own->tail > degree) {
    advance(own, least(PIECE, (OWN_SITES - own->tail - 1) / degree));
    if (own->tail - own->head >= PIECE && __atomic_load_n(&team->idle, __ATOMIC_RELAXED)) return;
  }
}

// Until the cluster is whole.
static void *grow_together(void *argument) {
  Team *team = (Team *)((const Worker *)argument)->task;
  Growth *whole = team->whole;
  u32 sites[OWN_SITES];
  Growth own = {whole->replica, whole->first_draw, whole->barred, sites, 0, 0, 1};
  const u32 degree = (u32)((const Tables *)own.replica->tables)->most_degree;
  pthread_mutex_lock(&team->lock);
  while (own.tail > 0 || whole->head < whole->tail || team->busy) {
    if (own.tail == 0) {
      own.tail = least((whole->tail - whole->head + team->idle) / (team->idle + 1), MOST_TAKEN);
      whole->tail -= own.tail;
      memcpy(sites, whole->sites + whole->tail, own.tail * sizeof(u32));
    }
    u32 *count = own.tail > 0 ? &team->busy : &team->idle;
    __atomic_fetch_add(count, 1, __ATOMIC_RELAXED);
    pthread_mutex_unlock(&team->lock);
    if (own.tail > 0) grow_own(&own, team, degree);
    else for (int turn = 0; turn < 16; turn++) sched_yield();
    pthread_mutex_lock(&team->lock);
    __atomic_fetch_sub(count, 1, __ATOMIC_RELAXED);
    const int is_wanted = team->idle && whole->head == whole->tail;
    if (is_wanted) sort_front(&own);
    hand_in(whole, &own, least((own.tail - own.head) >> is_wanted, MOST_TAKEN));
  }
  pthread_mutex_unlock(&team->lock);
  return NULL;
}

// Lists the cluster of `seed` in the replica's scratch, and returns its size.
static u32 grow(const Replica *r, u32 seed, u64 first_draw) {
  const Tables *t = r->tables;
  const int can_share = r->threads > 1 && t->most_degree < MOST_TAKEN;
  Growth growth = {r, first_draw, t->pure_degree ? -r->spins[seed] : 0, r->scratch, 0, 1, 0};
  growth.sites[0] = seed;
  r->spins[seed] = (i8)(2 * r->spins[seed]);
  while (growth.head < growth.tail && !(can_share && growth.tail - growth.head >= LEAST_FRONT)) advance(&growth, PIECE);
  if (growth.head < growth.tail) {
    sort_front(&growth);
    Team team = {&growth, 0, 0, PTHREAD_MUTEX_INITIALIZER};
    run_on_threads(grow_together, &team, r->threads);
    pthread_mutex_destroy(&team.lock);
  }
  return growth.tail;
}
