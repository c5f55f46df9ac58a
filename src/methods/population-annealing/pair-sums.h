// Pairs of replicas. pair-sums.ts says what each kernel does.

#define OVERLAP_PARAMETERS \
  GLOBAL const double *spin, GLOBAL const double *link, GLOBAL const double *wave, double sites, double links, double wave_scale

INLINE double q_squared(double spin, double sites) { return spin / sites * (spin / sites); }

KERNEL list_pairs(u32 item, GLOBAL const u32 *runs, GLOBAL const u32 *blocks, u32 first_away, u32 slots, GLOBAL u32 *pairs) {
  const PairRun run = ROWS(PairRun, runs)[item];
  const Block block = ROWS(Block, blocks)[run.block];
  const double spacing = (double)run.apart / run.all;
  for (u32 k = 0, pair = run.start; k < run.count; k++, pair++) {
    const u32 one = block.slot + ((u32)floor((run.first + k) * spacing) - block.first);
    pairs[2 * (u64)pair] = one;
    pairs[2 * (u64)pair + 1] = pair < first_away ? one + run.apart : slots + (pair - first_away);
  }
}

KERNEL add_pair_energies(u32 item, GLOBAL const u32 *pairs, u32 slots, GLOBAL const u32 *families,
                         GLOBAL const double *energies, GLOBAL const double *guests, GLOBAL double *pair_energies) {
  const u64 one = pairs[2 * (u64)item], other = pairs[2 * (u64)item + 1];
  const double family = other < slots ? families[other] : guests[2 * (other - slots)];
  const double energy = other < slots ? energies[other] : guests[2 * (other - slots) + 1];
  pair_energies[item] = family == families[one] ? NAN : energies[one] + energy;
}

KERNEL sum_pairs(u32 item, GLOBAL const u32 *runs, GLOBAL const u32 *blocks, GLOBAL const double *pair_energies,
                 OVERLAP_PARAMETERS, GLOBAL double *sums) {
  const PairRun run = ROWS(PairRun, runs)[item];
  const Block block = ROWS(Block, blocks)[run.block];
  PairSums own = {block.population, block.bin, block.node, 0, run.count, 0, {0, 0, 0, 0}};
  for (u32 pair = run.start; pair < run.start + run.count; pair++) {
    if (isnan(pair_energies[pair])) continue;
    const double q2 = q_squared(spin[pair], sites);
    own.kept++;
    own.moments[0] += q2;
    own.moments[1] += q2 * q2;
    own.moments[2] += link[pair] / links;
    own.moments[3] += wave[pair] * wave_scale;
  }
  ROWS(PairSums, sums)[item] = own;
}

KERNEL count_overlaps(u32 item, GLOBAL const u32 *starts, GLOBAL const double *pair_energies, GLOBAL const double *spin,
                      u32 sites, GLOBAL const u32 *bin_of, GLOBAL double *histograms, u32 width) {
  GLOBAL double *counts = histograms + (u64)item * width + KEY_WIDTH;
  for (u32 bin = 0; bin < width - KEY_WIDTH; bin++) counts[bin] = 0;
  for (u32 pair = starts[item]; pair < starts[item + 1]; pair++) {
    if (!isnan(pair_energies[pair])) counts[bin_of[(u32)(spin[pair] + sites) / 2]]++;
  }
}
