// The multicanonical walk. walk.ts says what each field is, and spells out the same.

#include <string.h>

#include "../../engine/moves/dice.h"

#include "../../engine/native/threads.h"

#define STEEPEST 540
#define READING 3
enum { OUT, COLD, HOME };
#define TRIPS 0

typedef struct {
  i64 sites;
  const u32 *start, *neighbour;
  const i32 *couplings;
  i64 all_up, shift, bins;
  const i32 *entropies;
  const u64 *thresholds;
  i64 cold, hot, key0, key1, first_slot, crews, crew, from, steps, step_sweeps;
  i8 *spins;
  u32 *headings;
  double *marks;
  i8 *best_spins;
  double *records;
  i64 record_width, histogram_at;
  double *readings;
} Walk;

static i64 height_of(const Walk *walk, const i8 *spins) {
  i64 height = walk->all_up;
  for (u32 site = 0; site < walk->sites; site++) {
    for (u32 entry = walk->start[site]; entry < walk->start[site + 1]; entry++) {
      const u32 far = walk->neighbour[entry];
      if (far > site && spins[far] != spins[site]) height += 2 * (i64)walk->couplings[entry];
    }
  }
  return height;
}

INLINE i64 least(i64 a, i64 b) { return a < b ? a : b; }

INLINE double *record_of(const Walk *walk, i64 walker) {
  return walk->records + (u32)walker / (u32)walk->crew * walk->record_width;
}

INLINE Dice dice_of(const Walk *walk, i64 walker, i64 sweep) {
  return dice_for((u32)walk->key0, (u32)walk->key1, (u64)(walk->first_slot + walker), (u64)sweep, 0);
}

// The heights between which a walker has nothing to note: no end of a trip, and no best state.
typedef struct {
  i64 from;
  u64 span;
} Calm;

static Calm calm_of(const Walk *walk, i64 walker) {
  const u32 heading = walk->headings[walker];
  const i64 lowest = walk->marks[2 * walker] < 0x1p62 ? (i64)walk->marks[2 * walker] : 1ll << 62;
  const i64 cold = heading != COLD ? 0 : walk->cold + 1 < walk->bins ? (walk->cold + 1) << walk->shift : 1ll << 62;
  const i64 from = cold > lowest ? cold : lowest, to = heading == COLD ? 1ll << 62 : walk->hot << walk->shift;
  return (Calm){from, to > from ? (u64)(to - from) : 0};
}

static __attribute__((noinline)) Calm note(const Walk *walk, i64 walker, i64 height, i64 sweep) {
  u32 *heading = walk->headings + walker;
  const i64 bin = least(height >> walk->shift, walk->bins - 1);
  if (*heading == COLD) {
    if (bin <= walk->cold) *heading = HOME;
  } else if (bin >= walk->hot) {
    record_of(walk, walker)[TRIPS] += *heading == HOME;
    *heading = COLD;
  }
  if ((double)height < walk->marks[2 * walker]) {
    walk->marks[2 * walker] = (double)height;
    walk->marks[2 * walker + 1] = (double)sweep;
    memcpy(walk->best_spins + walker * walk->sites, walk->spins + walker * (walk->sites + 1), (size_t)walk->sites);
  }
  return calm_of(walk, walker);
}

// Each attempt waits for the energy that the last one left, so two walkers at once are nearly as
// fast as one. Half of all flips are taken, and a branch on that would be mispredicted.
INLINE void sweep_together(const Walk *walk, i64 first, const int count, i64 sweep, i64 *heights) {
  const Walk w = *walk;
  double *histogram[2];
  i8 *spins[2];
  i64 height[2], entropy[2];
  Dice dice[2];
  Calm calm[2];
  for (int k = 0; k < count; k++) {
    spins[k] = w.spins + (first + k) * (w.sites + 1);
    height[k] = heights[k];
    entropy[k] = w.entropies[least(height[k] >> w.shift, w.bins - 1)];
    histogram[k] = record_of(walk, first + k) + w.histogram_at;
    dice[k] = dice_of(walk, first + k, sweep);
    calm[k] = calm_of(walk, first + k);
  }
  for (u32 site = 0, entry = 0; site < w.sites; site++) {
    i64 field[2] = {0, 0};
    for (const u32 end = w.start[site + 1]; entry < end; entry++) {
      const i64 far = w.neighbour[entry], coupling = w.couplings[entry];
      field[0] += coupling * spins[0][far];
      if (count > 1) field[1] += coupling * spins[1][far];
    }
#pragma GCC unroll 2
    for (int k = 0; k < count; k++) {
      const i64 spin = spins[k][site], cost = 2 * spin * field[k];
      const i64 rise = w.entropies[least((height[k] + cost) >> w.shift, w.bins - 1)] - entropy[k];
      const u64 threshold = w.thresholds[STEEPEST - least(-least(rise, STEEPEST), STEEPEST)];
      const i64 taken = (i64)(draw(dice[k], site) - threshold) >> 63;
      spins[k][site] = (i8)(spin ^ (taken & -2));
      height[k] += cost & taken;
      entropy[k] += rise & taken;
      histogram[k][least(height[k] >> w.shift, w.bins - 1)]++;
      if (__builtin_expect((u64)(height[k] - calm[k].from) >= calm[k].span, 0))
        calm[k] = note(walk, first + k, height[k], sweep);
    }
  }
  for (int k = 0; k < count; k++) heights[k] = height[k];
}

// Σ s s', by the spins that differ, eight at a time.
static double product_of(const i8 *a, const i8 *b, i64 sites) {
  i64 unlike = 0, site = 0;
  for (u64 x, y = 0; site + 8 <= sites; site += 8) {
    memcpy(&x, a + site, 8);
    if (b) memcpy(&y, b + site, 8);
    unlike += (i64)(((x ^ y) >> 7 & 0x0101010101010101ull) * 0x0101010101010101ull >> 56);
  }
  for (; site < sites; site++) unlike += a[site] != (b ? b[site] : 1);
  return (double)(sites - 2 * unlike);
}

#ifdef __AVX512DQ__
#include "walk-avx512.h"
#endif

// Walkers are independent, so any of them can go together.
static void sweep_all(const Walk *walk, i64 first, i64 count, i64 sweep, i64 *heights) {
  i64 k = 0;
#ifdef VECTOR
  if (walk->sites <= MOST_VECTOR_SITES) {
    for (; k + 2 * VECTOR <= count; k += 2 * VECTOR) sweep_vectors(walk, first + k, 2, sweep, heights + k);
    for (; k + VECTOR <= count; k += VECTOR) sweep_vectors(walk, first + k, 1, sweep, heights + k);
  }
#endif
  for (; k + 2 <= count; k += 2) sweep_together(walk, first + k, 2, sweep, heights + k);
  if (k < count) sweep_together(walk, first + k, 1, sweep, heights + k);
}

static void walk_crews(const Walk *walk, i64 first_crew, i64 crews) {
  const i64 size = walk->crew, first = first_crew * size, stride = walk->sites + 1;
  i64 heights[crews * size];
  for (i64 k = 0; k < crews * size; k++) heights[k] = height_of(walk, walk->spins + (first + k) * stride);
  for (i64 step = 0, sweep = walk->from; step < walk->steps; step++) {
    for (const i64 end = sweep + walk->step_sweeps; sweep < end; sweep++) sweep_all(walk, first, crews * size, sweep, heights);
    for (i64 crew = 0; crew < crews; crew++) {
      const i8 *spins = walk->spins + (first + crew * size) * stride;
      double *reading = walk->readings + READING * ((first_crew + crew) * walk->steps + step) * size;
      for (i64 k = 0; k < size; k++) {
        *reading++ = (double)heights[crew * size + k];
        *reading++ = product_of(spins + k * stride, NULL, walk->sites);
        *reading++ = product_of(spins + k * stride, spins + least(k ^ 1, size - 1) * stride, walk->sites);
      }
    }
  }
}

// Threads take whole crews, since a crew's walkers count into one histogram.
typedef struct {
  const Walk *walk;
  i64 each;
} Task;

static void *work(void *argument) {
  const Worker *worker = argument;
  const Task *task = worker->task;
  for (i64 first; (first = task->each * take_next(worker)) < task->walk->crews;)
    walk_crews(task->walk, first, least(task->each, task->walk->crews - first));
  return NULL;
}

EXPORT void lehr_walk(const Walk *walk, u32 threads) {
  const Task task = {walk, (walk->crews + threads - 1) / threads};
  run_on_threads(work, &task, (u32)least(threads, walk->crews));
}
