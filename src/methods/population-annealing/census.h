// The census of a rank's replicas. census.ts says what each kernel does.

KERNEL name_families(u32 item, GLOBAL const u32 *blocks, GLOBAL u32 *families) {
  const Block block = ROWS(Block, blocks)[item];
  for (u32 k = 0; k < block.count; k++) families[block.slot + k] = block.first + k;
}

// How many of some rising labels are below a bound. The first one is.
INLINE u32 count_below(GLOBAL const u32 *labels, u32 count, u64 bound) {
  u32 last = 0;
  for (u32 left = count; left > 1; left -= left / 2) last += labels[last + left / 2] < bound ? left / 2 : 0;
  return last + 1;
}

INLINE void tally_families(GLOBAL Tally *tally, GLOBAL const u32 *labels, u32 count, GLOBAL const double *entropies) {
  const u32 head = count_below(labels, count, (u64)labels[0] + 1);
  u32 size = head < count, families = 0, squares = 0;
  double entropy = 0;
  // A branch would be mispredicted, so a family that goes on adds zeros.
  for (u32 k = head + 1; k < count; k++) {
    const u32 ends = labels[k] != labels[k - 1], ended = size & -ends;
    families += ends;
    squares += ended * ended;
    entropy += entropies[ended];
    size += 1 - ended;
  }
  tally->head_family = labels[0];
  tally->head_size = head;
  tally->tail_family = labels[count - 1];
  tally->tail_size = size;
  tally->families = families;
  tally->squares = squares;
  tally->entropy = entropy;
}

KERNEL count_families(u32 item, GLOBAL const u32 *blocks, GLOBAL const u32 *families, u32 founders, u32 groups,
                      GLOBAL const double *entropies, GLOBAL u32 *pieces, GLOBAL double *tallies, u32 width) {
  const Block block = ROWS(Block, blocks)[item];
  for (u32 slot = block.slot, end = slot + block.count, count; slot < end; slot += count) {
    const u32 group = (u32)((u64)families[slot] * groups / founders), number = block.first_piece + group;
    count = count_below(families + slot, end - slot, ((u64)(group + 1) * founders + groups - 1) / groups);
    const Piece piece = {slot, count, 0};
    ROWS(Piece, pieces)[number] = piece;
    GLOBAL Tally *tally = ROWS(Tally, tallies + (u64)number * width);
    tally->population = block.population;
    tally->bin = block.bin;
    tally->node = block.node;
    tally->group = group;
    tally->count = count;
    tally_families(tally, families + slot, count, entropies);
  }
}

KERNEL count_spins(u32 item, GLOBAL u32 *pieces, GLOBAL const double *energies, GLOBAL const i32 *magnetizations,
                   GLOBAL double *tallies, u32 width) {
  const Piece piece = ROWS(Piece, pieces)[item];
  if (piece.count == 0) return;
  energies += piece.slot;
  magnetizations += piece.slot;
  const double origin = energies[0];
  double shift = 0, shift_squared = 0, lowest = origin, highest = origin, total = 0, unsigned_total = 0;
  for (u32 k = 0; k < piece.count; k++) {
    const double energy = energies[k], excess = energy - origin;
    shift += excess;
    shift_squared += excess * excess;
    lowest = energy < lowest ? energy : lowest;
    highest = energy > highest ? energy : highest;
    total += magnetizations[k];
    unsigned_total += fabs((double)magnetizations[k]);
  }
  u32 ties = 0, least = 0;
  for (u32 k = 0; k < piece.count; k++) ties += energies[k] == lowest;
  while (energies[least] != lowest) least++;
  ROWS(Piece, pieces)[item].least = piece.slot + least;

  GLOBAL Tally *tally = ROWS(Tally, tallies + (u64)item * width);
  const double spread = shift_squared - shift * shift / piece.count;
  tally->counted = piece.count;
  tally->mean_energy = origin + shift / piece.count;
  tally->energy_spread = spread > 0 ? spread : 0;
  tally->most_energy = highest;
  tally->floor = tally->least_energy = lowest;
  tally->least_count = ties;
  GLOBAL double *sums = (GLOBAL double *)(tally + 1);
  sums[0] = total;
  sums[1] = unsigned_total;
}

KERNEL find_least(u32 item, GLOBAL const u32 *spans, GLOBAL const u32 *pieces, GLOBAL const double *tallies, u32 width,
                  GLOBAL double *bounds, GLOBAL u32 *slots) {
  const Span span = ROWS(Span, spans)[item];
  double bound = bounds[item];
  u32 slot = NO_SLOT;
  for (u32 k = 0; k < span.pieces; k++) {
    const u64 piece = span.first_piece + k;
    GLOBAL const Tally *tally = ROWS(Tally, tallies + piece * width);
    if (tally->counted > 0 && tally->least_energy < bound) {
      bound = tally->least_energy;
      slot = ROWS(Piece, pieces)[piece].least;
    }
  }
  bounds[item] = bound;
  slots[item] = slot;
}

KERNEL describe_slots(u32 item, GLOBAL const u32 *slots, GLOBAL const u32 *families, GLOBAL const double *energies,
                      GLOBAL double *labels) {
  labels[2 * (u64)item] = families[slots[item]];
  labels[2 * (u64)item + 1] = energies[slots[item]];
}
