// What the thermometer reads from the reservoirs of the microcanonical move.

// Adds up each slot's quanta in one family. Its planes are at `family` for the first tile, and then every `step` Words.
EXPORT void lehr_count_quanta(const Word *family, u64 step, u32 planes, u32 sites, const Lane *lanes, u32 tiles,
                              double *quanta) {
  for (u64 tile = 0; tile < tiles; tile++) {
    for (u64 plane = 0; plane < planes; plane++) {
      Word set[32];
      count_down(family + tile * step + plane * (sites + 1), sites, set);
      FOR_EACH_SLOT(lanes + tile * LANES, quanta[row] += (double)LANE(set[bit], lane) * (1 << plane);)
    }
  }
}
