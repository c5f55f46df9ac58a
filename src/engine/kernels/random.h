// The random bits of a sweep. engine/backends/reference/word-random.ts spells out the same layout.

// What a Philox counter is for. Each slot of a word has its own tag for ties, and one more for
// each further plane of a reservoir.
#define TAG_STRIPE 0u
#define TAG_START 1u
#define TAG_TIE 32u

// A slot's uniform number has a head of so many bits, and a tail of 32.
#define HEAD_BITS 16

// Names the stream of each lane's word, and one pass of one move over it.
typedef struct {
  Word key0, key1, word;
  u32 sweep_low;
  u32 sweep_high;  // bits 0-15: the sweep's high bits; 16-23: the move's place in the list
} Pass;

typedef struct {
  Word a, b, c, d, key0, key1;
} Block;

INLINE Block philox_rounds(Block x, const int rounds) {
  for (int round = 0; round < rounds; round++) {
    const Block next = {xor3(multiply_high(x.c, 0xcd9e8d57u), x.b, x.key0), x.c * 0xcd9e8d57u,
                        xor3(multiply_high(x.a, 0xd2511f53u), x.d, x.key1), x.a * 0xd2511f53u,
                        x.key0 + 0x9e3779b9u, x.key1 + 0xbb67ae85u};
    x = next;
  }
  return x;
}

// Philox4x32-10 at the counter (word, place, sweep, move and tag). The place is a stripe, or for a
// tie the site's label.
INLINE Block philox(const Pass *pass, Word place, u32 tag) {
  const Block counter = {pass->word, place, splat(pass->sweep_low), splat(pass->sweep_high | tag << 24),
                         pass->key0, pass->key1};
  return philox_rounds(counter, 10);
}

// RomuTrio32 (Overton 2020): five operations for a word.
typedef struct {
  Word x, y, z;
} Romu;

// Two generators take turns, so that neither waits for its own last step.
typedef struct {
  Romu next, other;
} Random;

INLINE Random generator_for(const Pass *pass, Word stripe, u32 tag) {
  const Block first = philox(pass, stripe, tag), second = philox_rounds(first, 4);
  const Random random = {{first.a, first.b, first.c}, {second.a, second.b, second.c}};
  return random;
}

INLINE Word draw(Random *random) {
  const Romu r = random->next;
  const Romu stepped = {r.z * 3323815723u, rotate_left(r.y - r.x, 6), rotate_left(r.z - r.y, 22)};
  random->next = random->other;
  random->other = stepped;
  return r.x;
}

// Whether the low 32 bits of one slot's uniform number are below `limit`. They come by counter, so
// that a tie in one slot moves no other slot's stream.
INLINE u32 tail_below(u32 limit, const Pass *pass, Word label, int slot, int lane) {
  const Block tail = philox(pass, label, TAG_TIE + (u32)slot);
  return LANE(tail.a, lane) < limit;
}
