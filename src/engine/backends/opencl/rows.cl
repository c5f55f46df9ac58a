// Kernels that move replicas: between rows, and between rows and words.
//
// Launches are one-dimensional and rounded up, so each kernel's first argument is its true size.
// Spins are at [word][position]; neighbouring work-items touch neighbouring addresses.

#define GRAPH_PARAMETERS                                                                     \
  u32 sites, u32 stripes, u32 bonds, u32 links, GLOBAL const u32 *position,                  \
      GLOBAL const u32 *site, GLOBAL const Stripe *stripe, GLOBAL const u32 *entry_start,    \
      GLOBAL const u32 *neighbour, GLOBAL const u32 *bond_ends, GLOBAL const u32 *bond_entry
#define GRAPH \
  {sites, stripes, bonds, links, position, site, stripe, entry_start, neighbour, bond_ends, bond_entry}

#define SPINS_OF(word) (all_spins + (u64)(word) * (sites + 1))

// Copy k has row k at an end with no list, or else the row at `list[start + k * step]`. The buffer of an
// end holds `count` rows, from `first` on. `multiply` makes a product.
#define END(end) GLOBAL u32 *end, u32 end##_first, u32 end##_count, GLOBAL const u32 *end##_list, u32 end##_start, u32 end##_step
#define ROW(end) ((end##_list ? end##_list[end##_start + (u64)copy * end##_step] : copy) - end##_first)

__kernel void copy_rows(u32 items, u32 first_copy, u32 row_words, u32 multiply, END(to), END(from)) {
  const u32 id = get_global_id(0), copy = first_copy + id / row_words, k = id % row_words;
  if (id >= items) return;
  const u32 written = ROW(to), taken = ROW(from);
  if (written >= to_count || taken >= from_count) return;  // another launch has this copy, or none does
  GLOBAL u32 *target = to + (u64)written * row_words + k;
  const u32 bits = from[(u64)taken * row_words + k];
  *target = multiply ? *target ^ bits : bits;
}

// A segment of the shard: see chunks.ts.
typedef struct {
  u32 key0, key1, word, first_bit, first_slot, first_lane, table;
  u32 first_held;  // the first bit of its first word that the shard holds, in it or in the runs before
} Run;

// Where a word's couplings are. Weights have a table for each sample, so a word that mixes samples
// goes on to the next table at each slot that is set in `changes`.
typedef struct {
  u32 first, changes;
} Tables;

// An item is one word of a chunk. `runs` has one more past the end.
__kernel void lay_out(u32 items, GLOBAL const Run *runs, u32 run_count, u32 first_word, u32 first_slot,
                      u32 first_table, u32 table_each, GLOBAL Lane *lanes, GLOBAL Tables *table_of) {
  const u32 id = get_global_id(0), lane = first_word + id;
  if (id >= items) return;
  u32 low = 0;
  for (u32 high = run_count - 1; low < high;) {
    const u32 middle = high - (high - low) / 2;
    if (runs[middle].first_lane <= lane) low = middle;
    else high = middle - 1;
  }
  // Runs that share a word follow each other in the slots as in the bits, so the last tells of them all.
  const Run last = runs[low];
  const i64 start = (i64)last.first_slot - last.first_bit + 32 * (i64)(lane - last.first_lane);
  const i64 end = min(start + 32, (i64)runs[low + 1].first_slot);
  const u32 later = lane - last.first_lane, first_bit = later ? 0 : last.first_held;
  const Lane held = {last.key0, last.key1, last.word + later, first_bit, (u32)(end - start) - first_bit,
                     (u32)(start + first_bit) - first_slot};
  lanes[id] = held;
  u32 changes = 0;
  for (u32 run = low; runs[run].first_lane == lane && runs[run].first_bit > first_bit; run--) {
    changes |= (u32)(runs[run].table != runs[run - 1].table) << runs[run].first_bit;
  }
  const Tables own = {table_each ? id : last.table - count_bits(changes) - first_table, changes};
  table_of[id] = own;
}

// With no lanes, `count` rows fill the words in turn.
INLINE Lane lane_at(GLOBAL const Lane *lanes, u32 word, u32 count) {
  const Lane plain = {0, 0, 0, 0, min(32u, count - 32 * word), 32 * word};
  return lanes ? lanes[word] : plain;
}

// An item turns 32 sites of one word. Slots that the shard lacks have all spins up.
__kernel void unpack(u32 items, GRAPH_PARAMETERS, GLOBAL const Lane *lanes, GLOBAL const u32 *rows,
                     u32 first_row, u32 count, GLOBAL Word *all_spins) {
  const u32 row_words = (sites + 31) / 32, id = get_global_id(0), k = id % row_words;
  if (id >= items) return;
  const Lane held = lane_at(lanes, id / row_words, count);
  GLOBAL Word *spins = SPINS_OF(id / row_words);
  Word block[32];
  UNROLL for (u32 bit = 0; bit < 32; bit++) {
    const u32 n = bit - held.first_bit;
    block[bit] = n < held.bits ? rows[(u64)(first_row + held.first_row + n) * row_words + k] : 0;
  }
  transpose_bits(block);
  UNROLL for (u32 j = 0; j < 32; j++) {
    if (32 * k + j < sites) spins[position[32 * k + j]] = block[j];
  }
  if (k == 0) spins[sites] = 0;
}

__kernel void pack(u32 items, GRAPH_PARAMETERS, GLOBAL const Lane *lanes, GLOBAL u32 *rows,
                   u32 first_row, u32 count, GLOBAL const Word *all_spins) {
  const u32 row_words = (sites + 31) / 32, id = get_global_id(0), k = id % row_words;
  if (id >= items) return;
  const Lane held = lane_at(lanes, id / row_words, count);
  GLOBAL const Word *spins = SPINS_OF(id / row_words);
  Word block[32];
  UNROLL for (u32 j = 0; j < 32; j++) block[j] = 32 * k + j < sites ? spins[position[32 * k + j]] : 0;
  transpose_bits(block);
  UNROLL for (u32 bit = 0; bit < 32; bit++) {
    const u32 n = bit - held.first_bit;
    if (n < held.bits) rows[(u64)(first_row + held.first_row + n) * row_words + k] = block[bit];
  }
}
