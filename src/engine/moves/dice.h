// The random numbers of one slot in one pass. dice.ts spells out the same.

#pragma once
#include <stdint.h>

typedef int8_t i8;
typedef int32_t i32;
typedef uint32_t u32;
typedef int64_t i64;
typedef uint64_t u64;

#define INLINE static inline __attribute__((always_inline, unused))
#define EXPORT __attribute__((visibility("default")))

// Draws are whole numbers below this.
#define CERTAIN (1ull << 48)
#define TAG_DICE 2u

typedef struct {
  u64 start, mask;
} Dice;

// Philox4x32-10 at the counter (word, bit, sweep, place and tag).
INLINE Dice dice_for(u32 key0, u32 key1, u64 slot, u64 sweep, u32 place) {
  u32 a = (u32)(slot / 32), b = slot % 32, c = (u32)sweep, d = (u32)(sweep >> 32) | place << 16 | TAG_DICE << 24;
  for (int round = 0; round < 10; round++, key0 += 0x9e3779b9u, key1 += 0xbb67ae85u) {
    const u64 left = (u64)a * 0xd2511f53u, right = (u64)c * 0xcd9e8d57u;
    a = (u32)(right >> 32) ^ b ^ key0;
    b = (u32)right;
    c = (u32)(left >> 32) ^ d ^ key1;
    d = (u32)left;
  }
  return (Dice){a | (u64)b << 32, c | (u64)d << 32};
}

#define GOLDEN 0x9e3779b97f4a7c15ull

// Turns a point of the sequence into 48 random bits: one number, or a vector of them.
#define MIX(z, mask)                                           \
  (z = ((z ^ z >> 30) * 0xbf58476d1ce4e5b9ull) ^ (mask),       \
   z = (z ^ z >> 27) * 0x94d049bb133111ebull, (z ^ z >> 31) >> 16)

// Number `index`: 48 random bits.
INLINE u64 draw(Dice dice, u64 index) {
  u64 z = dice.start + index * GOLDEN;
  return MIX(z, dice.mask);
}

// Number `index`, as a whole number below `count`.
INLINE u32 below(Dice dice, u64 index, u32 count) {
  return (u32)((unsigned __int128)draw(dice, index) * count >> 48);
}
