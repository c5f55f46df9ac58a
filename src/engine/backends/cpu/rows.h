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

// Row k of `to` becomes row `parents[k]` of `from`, unless that is NO_SLOT.
EXPORT void lehr_shuffle(u32 *to, const Rows *from, const u32 *parents, u64 children) {
  const Rows rows = *from;
  for (u64 k = 0; k < children; k++) {
    if (parents[k] == NO_SLOT) continue;
    const u32 *row = row_at(&rows, parents[k]);
    for (u64 j = 0; j < rows.words; j += LANES) {
      const u64 span = rows.words - j < LANES ? rows.words - j : LANES;
      store_some(to + k * rows.words + j, load_some(row + j, (u32)span), (u32)span);
    }
  }
}
