// Sums by energy. energy-sheets.ts says what each kernel does.

#define SHEET (ENERGY_BINS * BIN_SUMS)

// `bins` is the energy in widths of a bin, from the middle of the sheet.
INLINE void enter(GLOBAL double *sheet, double bins, double energy, double a, double b, double c) {
  GLOBAL double *sums = sheet + (int)(ENERGY_BINS / 2 + bins) * BIN_SUMS;
  sums[0]++;
  sums[1] += energy;
  sums[2] += energy * energy;
  sums[3] += a;
  sums[4] += b;
  sums[5] += c;
}

KERNEL fill_sheets(u32 item, GLOBAL const u32 *sources, GLOBAL const double *frames, GLOBAL const double *energies,
                   GLOBAL const i32 *magnetizations, GLOBAL const u32 *pairs, GLOBAL const double *pair_energies,
                   GLOBAL const u32 *families, double founders, u32 parts, OVERLAP_PARAMETERS, GLOBAL double *sheets) {
  (void)link, (void)links;
  const SheetSource source = ROWS(SheetSource, sources)[item];
  const double origin = frames[2 * source.span], width = frames[2 * source.span + 1];
  const double per_width = 1 / width, per_site = 1 / sites;
  GLOBAL double *sheet = sheets + (u64)item * SHEET;
  for (int k = 0; k < SHEET; k++) sheet[k] = 0;
  for (u64 k = source.first; k < source.first + source.count && !source.of_pairs; k++) {
    const double energy = energies[k] - origin, m = magnetizations[k] * per_site;
    enter(sheet, energy * per_width, energy, fabs(m), m * m, m * m * (m * m));
  }
  for (u64 k = source.first; k < source.first + source.count && source.of_pairs; k++) {
    const double turns = 2.0 * families[pairs[2 * k]] / founders;
    if (isnan(pair_energies[k]) || floor((turns - floor(turns)) * parts) != source.part) continue;
    const double energy = pair_energies[k] - 2 * origin, q2 = q_squared(spin[k], sites);
    enter(sheet, energy / (2 * width), energy, q2, q2 * q2, wave[k] * wave_scale);
  }
}

KERNEL add_sheets(u32 item, GLOBAL const u32 *starts, GLOBAL const u32 *additions, GLOBAL double *sheets,
                  GLOBAL double *totals) {
  GLOBAL double *bin = sheets + item % ENERGY_BINS * BIN_SUMS;
  const u32 last = starts[item / ENERGY_BINS + 1] - 1;
  for (u32 place = starts[item / ENERGY_BINS]; place < last; place += 2) {
    GLOBAL double *to = bin + (u64)additions[place] * SHEET, *from = bin + (u64)additions[place + 1] * SHEET;
    for (int k = 0; k < BIN_SUMS; k++) to[k] += from[k];
  }
  for (int k = 0; k < BIN_SUMS; k++) totals[(u64)item * BIN_SUMS + k] = bin[(u64)additions[last] * SHEET + k];
}
