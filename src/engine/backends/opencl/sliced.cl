// The bit-sliced kernel for a GPU. Its flips are those of cpu/sliced.h.
//
// A site's levels come in pairs of opposite sign, and each pair is a class. Class c is the level with c
// bonds unsatisfied and the field satisfied. The random bits are compared with the threshold of every
// class, and the spins only choose among the answers.

#define MOST_BONDS (WIDEST - FIELDS)
#define CLASSES_OF(bonds) (FIELDS ? (bonds) + 1 : ((bonds) + 1) / 2)
#define CLASSES CLASSES_OF(MOST_BONDS)

// The thresholds for the size of one level: their heads as planes, lowest bit first, and each slot's tail.
typedef struct {
  u32 heads[HEAD_BITS], tails[32];
} LimitRow;

// Row r is the level with MOST_BONDS - r more bonds satisfied than not.
typedef struct Limits {
  LimitRow rows[LIMIT_ROWS];
} Limits;

INLINE void prepare_row(GLOBAL Limits *limits, int row, int move, GLOBAL const double *rises, GLOBAL const u32 *rungs) {
  const double level = fabs((double)BOND_SIZE * (MOST_BONDS - row) + FIELD_SIZE);
  Word heads[32];
  for (int slot = 0; slot < 32; slot++) {
    const u64 limit = threshold(move, rises[rungs[slot]] * level);
    heads[slot] = (u32)(limit >> 32);
    limits->rows[row].tails[slot] = (u32)limit;
  }
  transpose_bits(heads);
  for (int bit = 0; bit < HEAD_BITS; bit++) limits->rows[row].heads[bit] = heads[bit];
}

// Few enough thresholds stay in registers for a whole stripe.
#define HELD_CLASSES (ONE_DEGREE && CLASSES <= 4 ? CLASSES : 0)

typedef struct {
  Word heads[HELD_CLASSES + 1][HEAD_BITS];
} Held;

INLINE void load_heads(GLOBAL const LimitRow *row, Word *heads) {
  UNROLL for (int bit = 0; bit < HEAD_BITS; bit += 4) load_four(row->heads + bit, heads + bit);
}

INLINE void hold_limits(const Sweep *sweep, Held *held) {
  UNROLL for (int c = 0; c < HELD_CLASSES; c++) load_heads(sweep->limits->rows + 2 * c, held->heads[c]);
}

// Word 0 has the slots that would take a flip that costs nothing. Word 1 + c has those whose uniform
// number is below the threshold of class c.
typedef struct {
  Word words[4 * DRAWN_QUADS];
} Drawn;

INLINE Drawn draw_site(const Sweep *sweep, const Held *held, const int move, u32 position, Random *random) {
  const int bonds = (int)entries_at(sweep->graph, position).count - FIELDS;
  GLOBAL const LimitRow *rows = sweep->limits->rows + (MOST_BONDS - bonds);
  Word bits[HEAD_BITS];
  UNROLL for (int bit = 0; bit < HEAD_BITS; bit++) bits[bit] = draw(random);

  const Word top_ones = bits[15] & bits[14] & bits[13] & bits[12];
  Drawn drawn = {{move == METROPOLIS ? ~top_ones : ~bits[15]}};  // the chances are 15/16 and 1/2
  UNROLL for (int c = 0; c < CLASSES; c++) {
    if (c >= CLASSES_OF(bonds)) continue;
    Word loaded[HEAD_BITS];
    if (!HELD_CLASSES) load_heads(rows + 2 * c, loaded);
    UNROLL for (int bit = 0; bit < HEAD_BITS; bit++) {
      const Word limit = HELD_CLASSES ? held->heads[HELD_CLASSES ? c : 0][bit] : loaded[bit];
      drawn.words[1 + c] = borrow(drawn.words[1 + c], bits[bit], limit);
    }
  }

  // A head of all ones is below no threshold. It stands for the thresholds' tails.
  Word tied = top_ones;
  UNROLL for (int bit = 0; bit < HEAD_BITS - 4; bit++) tied &= bits[bit];
  UNROLL_NOT for (; tied; tied &= tied - 1) {
    const int slot = lowest_bit(tied);
    const u32 tail = tail_at(sweep, position, slot);
    UNROLL for (int c = 0; c < CLASSES; c++) {
      if (c < CLASSES_OF(bonds)) drawn.words[1 + c] |= (u32)(tail < rows[2 * c].tails[slot]) << slot;
    }
  }
  return drawn;
}

// The slots that would flip if they had `u` bonds unsatisfied. Heat bath takes a downhill flip just when
// it would refuse the reverse one.
INLINE Word flips_if(const Drawn *drawn, const int move, const int bonds, const int u, const int against_field) {
  const i64 level = (i64)BOND_SIZE * (bonds - 2 * u) + (i64)FIELD_SIZE * (1 - 2 * against_field);
  if (level == 0 || (level < 0 && move == METROPOLIS)) return drawn->words[0];
  const Word below = drawn->words[1 + ((FIELDS ? against_field : level < 0) ? bonds - u : u)];
  return level > 0 ? below : ~below;
}

// `bonds` and `move` are constants wherever this is inlined. It uses up `ones`, the unsatisfied entries.
INLINE Word choose_flips(const Drawn *drawn, const int move, const int bonds, Word *ones) {
  const Word against = FIELDS ? ones[bonds] : 0;
  Word options[MOST_BONDS + 2];  // by the number of ones
  UNROLL for (int u = 0; u <= MOST_BONDS; u++) {
    if (u > bonds) continue;
    options[u] = choose(against, flips_if(drawn, move, bonds, u, FIELDS), flips_if(drawn, move, bonds, u, 0));
  }
  // Each round adds up the ones. The lowest bit of their sum halves the options, and the carries are the next ones.
  int count = bonds;
  UNROLL for (int round = 0; round < 4; round++) {
    if (count == 0) continue;
    // Full adders take an odd number of ones, so the last of an even number chooses by itself.
    if (count % 2 == 0) {
      count--;
      UNROLL for (int u = 0; u < MOST_BONDS; u++) {
        if (u <= count) options[u] = choose(ones[count], options[u + 1], options[u]);
      }
    }
    count /= 2;
    Word odd = ones[0];
    UNROLL for (int k = 0; k < MOST_BONDS / 2; k++) {
      if (k >= count) continue;
      const Word x = ones[2 * k + 1], y = ones[2 * k + 2];
      ones[k] = majority(odd, x, y);
      odd = xor3(odd, x, y);
    }
    UNROLL for (int u = 0; u <= MOST_BONDS / 2; u++) {
      if (u <= count) options[u] = choose(odd, options[2 * u + 1], options[2 * u]);
    }
  }
  return options[0];
}

INLINE Word decide_site(const Sweep *sweep, const int move, const int tabled, u32 position, const Drawn *drawn) {
  const Entries entries = entries_at(sweep->graph, position);
  u32 far[WIDEST + 1];
  Word unsatisfied[WIDEST + 1];
  load_entries(sweep->graph->neighbour, 0, entries, position, far);
  load_entries(sweep->couplings.all, sweep->couplings.first, entries, 0, unsatisfied);
  UNROLL for (int k = 0; k < WIDEST; k++) unsatisfied[k] ^= sweep->spins[position] ^ sweep->spins[far[k]];
#define CHOOSE_IF(d)                                                  \
  if (DEGREES >> d & 1 && (DEGREES >> d == 1 || entries.count == d)) \
    return choose_flips(drawn, move, d >= FIELDS && d <= WIDEST ? d - FIELDS : 0, unsatisfied);
  CHOOSE_IF(0) CHOOSE_IF(1) CHOOSE_IF(2) CHOOSE_IF(3) CHOOSE_IF(4) CHOOSE_IF(5)
  CHOOSE_IF(6) CHOOSE_IF(7) CHOOSE_IF(8) CHOOSE_IF(9) CHOOSE_IF(10) CHOOSE_IF(11)
  CHOOSE_IF(12) CHOOSE_IF(13) CHOOSE_IF(14) CHOOSE_IF(15) CHOOSE_IF(16)
  return 0;
}
