// What a tile's temperatures make of the rules for a flip. In tempering they stay the same from call
// to call, and many tiles have the same pattern of rungs, so each thread keeps the rules of several.

#define KEPT_RULES 32

typedef struct {
  u32 rungs[TILE_SLOTS];     // at [bit * LANES + lane]
  int has_one_rung;
  Acceptance acceptance[2];  // by kind of move
#if PLANES
  Bath bath;
#endif
} Rules;

// The temperatures and the moves of a call.
typedef struct {
  u64 edition;          // from 1. It changes whenever the other fields do.
  const double *rises;  // for each rung, βΔE for each unit of level
  const u32 *moves;     // kind and period of each; period 0 is never
  u32 move_count;
} Regime;

typedef struct {
  u64 edition[KEPT_RULES];
  Rules rules[KEPT_RULES];  // by the rung of the first slot
} KeptRules;

INLINE void forget_rules(KeptRules *kept) { memset(kept->edition, 0, sizeof kept->edition); }

static const Rules *rules_for(KeptRules *kept, const Regime *regime, const u32 *rungs) {
  const u32 place = rungs[0] % KEPT_RULES;
  Rules *rules = kept->rules + place;
  if (kept->edition[place] == regime->edition && !memcmp(rules->rungs, rungs, sizeof rules->rungs)) return rules;
  kept->edition[place] = regime->edition;
  memcpy(rules->rungs, rungs, sizeof rules->rungs);
  rules->has_one_rung = !memcmp(rungs, rungs + 1, sizeof rules->rungs - sizeof *rungs);
  for (u32 k = 0; k < regime->move_count; k++) {
    const u32 kind = regime->moves[2 * k], period = regime->moves[2 * k + 1];
    if (!period) continue;
#if PLANES
    if (kind == MICROCANONICAL) prepare_bath(&rules->bath, regime->rises, rungs);
#endif
    if (kind != MICROCANONICAL) prepare_acceptance(&rules->acceptance[kind], (int)kind, regime->rises, rungs);
  }
  return rules;
}
