// Replicas at rest are rows: one configuration after another, 32 sites to a word.

#include <sys/mman.h>

#define NO_SLOT 0xffffffffu

// A shard's rows, and after them some guests.
typedef struct {
  const u32 *own;
  u64 count;
  const u32 *guests;
  u64 words;
} Rows;

INLINE const u32 *row_at(const Rows *rows, u64 k) {
  return k < rows->count ? rows->own + k * rows->words : rows->guests + (k - rows->count) * rows->words;
}

// Large blocks ask for huge pages, which spare the processor most of its address look-ups.
EXPORT void *lehr_allocate(u64 bytes) {
  const u64 page = bytes >> 22 ? 1 << 21 : 64, size = (bytes / page + 1) * page;
  void *memory = aligned_alloc(page, size);
#ifdef MADV_HUGEPAGE
  if (memory && page > 64) madvise(memory, size, MADV_HUGEPAGE);
#endif
  return memory;
}

EXPORT void lehr_free(void *memory) { free(memory); }

EXPORT void lehr_copy(void *to, const void *from, u64 bytes) {
  if (bytes) memcpy(to, from, bytes);  // an empty typed array arrives as a null pointer
}

// Copies words that are so many apart, such as one lane of some Words.
EXPORT void lehr_copy_spaced(u32 *to, u64 to_step, const u32 *from, u64 from_step, u64 count) {
  for (u64 k = 0; k < count; k++) to[k * to_step] = from[k * from_step];
}

// A thread copies about so many words at a time. Fewer would not pay for waking it.
#define WORDS_PER_PIECE 16384

typedef struct {
  u32 *to;
  Rows from;
  const u32 *parents;
  u64 children, piece;
} Shuffle;

static void *copy_rows(void *argument) {
  const Worker *worker = argument;
  const Shuffle task = *(const Shuffle *)worker->task;
  const u64 words = task.from.words;
  for (u64 first; (first = take_next(worker) * task.piece) < task.children;) {
    for (u64 k = first; k < first + task.piece && k < task.children; k++) {
      if (task.parents[k] == NO_SLOT) continue;
      const u32 *row = row_at(&task.from, task.parents[k]);
      for (u64 j = 0; j < words; j += LANES) {
        const u32 span = (u32)(words - j < LANES ? words - j : LANES);
        store_some(task.to + k * words + j, load_some(row + j, span), span);
      }
    }
  }
  return NULL;
}

// Row k of `to` becomes row `parents[k]` of `from`, unless that is NO_SLOT.
EXPORT void lehr_shuffle(const Model *model, u32 *to, const Rows *from, const u32 *parents, u64 children) {
  const Shuffle task = {to, *from, parents, children, WORDS_PER_PIECE / from->words + 1};
  run_on_threads(copy_rows, &task, threads_for(model, children / task.piece));
}
