// What weights.cl gives, where couplings are signs. One table has the signs of all of a word's slots.

// J s s for one slot and entry. A site's last entry is its field, if there are fields.
INLINE u32 bond_level(const Couplings *couplings, u32 entry, int is_last, Word unlike, int slot) {
  const u32 size = FIELDS && is_last ? FIELD_SIZE : BOND_SIZE;
  return (unlike ^ first_table(couplings)[entry]) >> slot & 1 ? -size : size;
}

INLINE void levels_at(const Sweep *sweep, u32 position, Word *levels) {
  const Site site = swept_site(sweep->graph, first_table(&sweep->couplings), sweep->spins, position, 0);
  site_levels(&site, levels);
}

INLINE void energies_of(const Graph *graph, const Couplings *couplings, GLOBAL const Word *spins, Part part, i64 *energy) {
  bond_energies(graph, first_table(couplings), spins, part, energy);
}
