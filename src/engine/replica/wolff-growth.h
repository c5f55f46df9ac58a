// Grows one cluster, breadth first. Each entry of the graph draws its own number, so no order of
// growth changes the cluster, and threads may share the front (Kaupužs, Rimšāns and Melnik 2010).

#include <sched.h>

#include "wolff-front.h"

#include "../cpu/threads.h"

// Threads are started once the front has this many sites.
#define LEAST_FRONT (4 * PIECE)

// Until the front is too short to share, and no thread can lengthen it.
static void *grow_together(void *argument) {
  Growth *growth = (Growth *)((const Worker *)argument)->task;
  pthread_mutex_lock(growth->lock);
  while (growth->tail - growth->head >= PIECE || growth->busy) {
    const u32 from = growth->head, has_piece = growth->tail - from >= PIECE;
    growth->head += has_piece * PIECE;
    growth->busy += has_piece;
    pthread_mutex_unlock(growth->lock);
    if (has_piece) look_around(growth, growth->sites + from, PIECE);
    else sched_yield();
    pthread_mutex_lock(growth->lock);
    growth->busy -= has_piece;
  }
  pthread_mutex_unlock(growth->lock);
  return NULL;
}

// Lists the cluster of `seed` in the replica's scratch, and returns its size.
static u32 grow(const Replica *r, u32 seed, u64 first_draw) {
  const i32 barred = ((const Tables *)r->tables)->pure_degree ? -r->spins[seed] : 0;
  Growth growth = {.replica = r, .first_draw = first_draw, .barred = barred, .sites = r->scratch, .tail = 1};
  growth.sites[0] = seed;
  r->spins[seed] = (i8)(2 * r->spins[seed]);
  for (u32 front; (front = growth.tail - growth.head) > 0;) {
    if (r->threads > 1 && front >= LEAST_FRONT) {
      pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
      growth.lock = &lock;
      run_on_threads(grow_together, &growth, r->threads);
      growth.lock = NULL;
      pthread_mutex_destroy(&lock);
    } else {
      const u32 size = front < PIECE ? front : PIECE;
      look_around(&growth, growth.sites + growth.head, size);
      growth.head += size;
    }
  }
  return growth.tail;
}
