// Kernels that measure words. An item sums a part of one word into partial[word][column][slot][part],
// and a second kernel adds the parts up. All sums are whole numbers, so their order does not matter.

#define PARTIAL(columns, column, slot) \
  partial[(((u64)word * (columns) + (column)) * 32 + (slot)) * parts + part.index]

// Columns: the energy in fixed point, and the sum of the spins.
__kernel void measure(u32 items, GRAPH_PARAMETERS, GLOBAL const Word *all_spins,
                      GLOBAL const Coupling *tables, GLOBAL const Tables *table_of, u32 parts,
                      GLOBAL double *partial) {
  const Graph graph = GRAPH;
  const u32 id = get_global_id(0), word = id / parts;
  const Part part = {id % parts, parts};
  if (id >= items) return;
  i64 energy[32];
  Word down[32];
  const Couplings couplings = couplings_at(&graph, tables, table_of[word]);
  energies_of(&graph, &couplings, SPINS_OF(word), part, energy);
  count_down_spins(SPINS_OF(word), 0, sites, part, down);
  for (int slot = 0; slot < 32; slot++) {
    PARTIAL(2, 0, slot) = (double)energy[slot];
    PARTIAL(2, 1, slot) = share_of(sites, part) - 2.0 * down[slot];
  }
}

// Of products s s'. Columns: their sum, their sum over links, and each wave's two sums.
__kernel void measure_pairs(u32 items, GRAPH_PARAMETERS, GLOBAL const Word *all_spins, u32 axes, u32 side,
                            GLOBAL const u32 *planes, GLOBAL const i32 *phases, u32 parts,
                            GLOBAL double *partial) {
  const Graph graph = GRAPH;
  const Waves waves = {axes, side, planes, phases};
  const u32 id = get_global_id(0), word = id / parts, columns = 2 + 2 * axes;
  const Part part = {id % parts, parts};
  if (id >= items) return;
  Word unlike[32], broken[32];
  count_down_spins(SPINS_OF(word), 0, sites, part, unlike);
  count_unsatisfied(&graph, 0, links, 0, SPINS_OF(word), part, broken);
  for (int slot = 0; slot < 32; slot++) {
    PARTIAL(columns, 0, slot) = share_of(sites, part) - 2.0 * unlike[slot];
    PARTIAL(columns, 1, slot) = share_of(links, part) - 2.0 * broken[slot];
  }
  for (u32 axis = 0; axis < axes; axis++) {
    double real[32], imaginary[32];
    wave_sums(&waves, sites, axis, SPINS_OF(word), part, real, imaginary);
    for (int slot = 0; slot < 32; slot++) {
      PARTIAL(columns, 2 + 2 * axis, slot) = real[slot];
      PARTIAL(columns, 3 + 2 * axis, slot) = imaginary[slot];
    }
  }
}

INLINE double total_of(GLOBAL const double *partial, u32 parts, u32 columns, u32 column, u32 slot) {
  GLOBAL const double *own = partial + (((u64)(slot / 32) * columns + column) * 32 + slot % 32) * parts;
  double sum = 0;
  for (u32 part = 0; part < parts; part++) sum += own[part];
  return sum;
}

// An item is one bit of a word.
__kernel void add_energies(u32 items, GLOBAL const double *partial, u32 parts, GLOBAL const Lane *lanes, u32 first_slot,
                           double unit, double offset, GLOBAL double *energies, GLOBAL i32 *magnetizations) {
  const u32 id = get_global_id(0);
  if (id >= items) return;
  const Lane held = lanes[id / 32];
  const u32 n = id % 32 - held.first_bit, slot = first_slot + held.first_row + n;
  if (n >= held.bits) return;
  energies[slot] = total_of(partial, parts, 2, 0, id) * unit + offset;
  magnetizations[slot] = (i32)total_of(partial, parts, 2, 1, id);
}

// An item is one pair.
__kernel void add_overlaps(u32 items, GLOBAL const double *partial, u32 parts, u32 axes, u32 first_pair,
                           GLOBAL double *spin, GLOBAL double *link, GLOBAL double *wave) {
  const u32 id = get_global_id(0), columns = 2 + 2 * axes;
  if (id >= items) return;
  double power = 0;
  for (u32 axis = 0; axis < axes; axis++) {
    const double real = total_of(partial, parts, columns, 2 + 2 * axis, id);
    const double imaginary = total_of(partial, parts, columns, 3 + 2 * axis, id);
    power += real * real + imaginary * imaginary;
  }
  spin[first_pair + id] = total_of(partial, parts, columns, 0, id);
  link[first_pair + id] = total_of(partial, parts, columns, 1, id);
  wave[first_pair + id] = power;
}

#if PLANES
// Of one family of reservoirs, which starts at `first` for the first word, and then every `step` numbers.
// The one column is the sum of the quanta.
__kernel void measure_quanta(u32 items, GRAPH_PARAMETERS, GLOBAL const Word *all_spins, GLOBAL const Word *reservoirs,
                             u64 first, u64 step, u32 parts, GLOBAL double *partial) {
  const u32 id = get_global_id(0), word = id / parts;
  const Part part = {id % parts, parts};
  if (id >= items) return;
  u32 quanta[32] = {0};
  for (u64 plane = 0; plane < PLANES; plane++) {
    Word set[32];
    count_down_spins(reservoirs + first + word * step + plane * (sites + 1), 0, sites, part, set);
    for (int slot = 0; slot < 32; slot++) quanta[slot] += set[slot] << plane;
  }
  for (int slot = 0; slot < 32; slot++) PARTIAL(1, 0, slot) = quanta[slot];
}

// An item is one bit of a word.
__kernel void add_quanta(u32 items, GLOBAL const double *partial, u32 parts, GLOBAL const Lane *lanes, u32 first_slot,
                         GLOBAL double *quanta) {
  const u32 id = get_global_id(0);
  if (id >= items) return;
  const Lane held = lanes[id / 32];
  const u32 n = id % 32 - held.first_bit;
  if (n < held.bits) quanta[first_slot + held.first_row + n] = total_of(partial, parts, 1, 0, id);
}
#endif
