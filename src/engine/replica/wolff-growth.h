// Grows one cluster, breadth first. A site that has joined has its spin doubled.
// Each entry of the graph draws its own number, so no order of growth changes the cluster, and
// threads may share the front between them (Kaupužs, Rimšāns and Melnik 2010).

#include <sched.h>
#include <string.h>

#include "bond-rule.h"

#include "../cpu/threads.h"

typedef struct {
  i64 clusters;
  i64 pure_degree;  // if not 0, every site has so many entries, all with the first code
  const u32 *start, *neighbour;
  const i32 *codes;
  i64 weights_at, interact;
  const i32 *couplings, *fields;  // null where they play no part
} Tables;

// Threads are started once the front has this many sites, and take it in pieces.
#define LEAST_FRONT 2048
#define PIECE 256
// The neighbours of a site this far along the front are fetched early.
#define AHEAD 8

// The sites before `head` have been looked around; those from there to `tail` are the front.
typedef struct {
  const Replica *replica;
  u64 first_draw;
  u32 *sites;
  u32 head, tail;
  u32 busy;  // threads that may still add to the front
  pthread_mutex_t *lock;
} Growth;

// Until the front is empty, or has `most` sites. No branch depends on chance.
INLINE void grow_alone(Growth *growth, u32 most, const u32 degree) {
  const Replica *r = growth->replica;
  const Tables *t = r->tables;
  const u32 *start = t->start, *neighbour = t->neighbour;
  const i32 *codes = t->codes, pure_code = degree ? codes[0] : 0;
  const u64 *thresholds = r->thresholds, first_draw = growth->first_draw;
  const Dice dice = r->dice;
  i8 *spins = r->spins;
  u32 *sites = growth->sites;
  u64 head = growth->head, tail = growth->tail;
  for (; head < tail && tail - head < most; head++) {
    const u32 site = sites[head], later = sites[head + AHEAD < tail ? head + AHEAD : tail - 1];
    __builtin_prefetch(degree ? &neighbour[(u64)later * degree] : &start[later]);
    const i32 spin = spins[site];
    const u64 first = degree ? (u64)site * degree : start[site];
    const u64 count = degree ? degree : start[site + 1] - first;
#pragma GCC unroll 6
    for (u64 k = 0; k < count; k++) {
      const u32 other = neighbour[first + k];
      const i32 its = spins[other];
      const u64 threshold = freezing(thresholds, degree ? pure_code : codes[first + k], spin, its);
      const i32 joins = its & (draw(dice, first_draw + first + k) < threshold);
      spins[other] = (i8)((u32)its << joins);
      sites[tail] = other;
      tail += (u32)joins;
    }
  }
  growth->head = (u32)head;
  growth->tail = (u32)tail;
}

// Adds what a thread has found to the front. The lock must be held.
static void hand_in(Growth *growth, const u32 *found, u32 count) {
  memcpy(growth->sites + growth->tail, found, count * sizeof *found);
  growth->tail += count;
}

// Looks around a piece of the front. Of two threads that reach a site, the one that doubles it has it.
static u32 look_around(Growth *growth, u32 from, u32 to, u32 found[8 * PIECE]) {
  const Replica *r = growth->replica;
  const Tables *t = r->tables;
  const u64 degree = (u64)t->pure_degree;
  u32 count = 0;
  for (u32 k = from; k < to; k++) {
    const u32 site = growth->sites[k];
    const i32 spin = __atomic_load_n(&r->spins[site], __ATOMIC_RELAXED);
    const u64 end = degree ? (site + 1) * degree : t->start[site + 1];
    for (u64 entry = degree ? site * degree : t->start[site]; entry < end; entry++) {
      i8 *other = &r->spins[t->neighbour[entry]], its = __atomic_load_n(other, __ATOMIC_RELAXED);
      const u64 threshold = freezing(r->thresholds, t->codes[degree ? 0 : entry], spin, its);
      if (!(its & (draw(r->dice, growth->first_draw + entry) < threshold))) continue;
      if (!__atomic_compare_exchange_n(other, &its, (i8)(2 * its), 0, __ATOMIC_RELAXED, __ATOMIC_RELAXED)) continue;
      found[count++] = t->neighbour[entry];
      if (count < 8 * PIECE) continue;
      pthread_mutex_lock(growth->lock);
      hand_in(growth, found, count);
      pthread_mutex_unlock(growth->lock);
      count = 0;
    }
  }
  return count;
}

// Until the front is too short to share, and no thread can lengthen it.
static void *grow_together(void *argument) {
  Growth *growth = (Growth *)((const Worker *)argument)->task;
  u32 found[8 * PIECE];
  pthread_mutex_lock(growth->lock);
  while (growth->tail - growth->head >= PIECE || growth->busy) {
    const u32 from = growth->head, has_piece = growth->tail - from >= PIECE;
    growth->head += has_piece * PIECE;
    growth->busy += has_piece;
    pthread_mutex_unlock(growth->lock);
    const u32 count = has_piece ? look_around(growth, from, from + PIECE, found) : 0;
    if (!has_piece) sched_yield();
    pthread_mutex_lock(growth->lock);
    hand_in(growth, found, count);
    growth->busy -= has_piece;
  }
  pthread_mutex_unlock(growth->lock);
  return NULL;
}

// Lists the cluster of `seed` in the replica's scratch, and returns its size.
static u32 grow(const Replica *r, u32 seed, u64 first_draw) {
  const i64 degree = ((const Tables *)r->tables)->pure_degree;
  const u32 most = r->threads > 1 ? LEAST_FRONT : UINT32_MAX;
  Growth growth = {.replica = r, .first_draw = first_draw, .sites = r->scratch, .tail = 1};
  growth.sites[0] = seed;
  r->spins[seed] = (i8)(2 * r->spins[seed]);
  for (;;) {
    if (degree == 4) grow_alone(&growth, most, 4);
    else if (degree == 6) grow_alone(&growth, most, 6);
    else grow_alone(&growth, most, (u32)degree);
    if (growth.head == growth.tail) return growth.tail;
    pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    growth.lock = &lock;
    run_on_threads(grow_together, &growth, r->threads);
    pthread_mutex_destroy(&lock);
  }
}
