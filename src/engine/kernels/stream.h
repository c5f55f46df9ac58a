// A sequence of uniform numbers, for the kernels of a step. It repeats `Stream` in random/streams.ts.

#pragma once
#include "scalar.h"

typedef struct {
  u32 key0, key1, label, sublabel;
  u64 position;
  u64 block;  // one more than the number of the block of Philox that `pair` is from
  double pair[2];
} Stream;

INLINE Stream stream_of(u32 key0, u32 key1, u32 label, u32 sublabel) {
  const Stream stream = {key0, key1, label, sublabel, 0, 0, {0, 0}};
  return stream;
}

INLINE double uniform_of_bits(u32 high, u32 low) { return ((double)(i64)((u64)high << 20 | low >> 12) + 0.5) * 0x1p-52; }

// Number `index` of the sequence, strictly between 0 and 1.
INLINE double uniform_at(Stream *stream, u64 index) {
  if (stream->block != index / 2 + 1) {
    u32 a = (u32)(index / 2), b = (u32)(index >> 33), c = stream->label, d = stream->sublabel;
    u32 key0 = stream->key0, key1 = stream->key1;
    for (int round = 0; round < 10; round++, key0 += 0x9e3779b9u, key1 += 0xbb67ae85u) {
      const u64 left = (u64)a * 0xd2511f53u, right = (u64)c * 0xcd9e8d57u;
      a = (u32)(right >> 32) ^ b ^ key0;
      b = (u32)right;
      c = (u32)(left >> 32) ^ d ^ key1;
      d = (u32)left;
    }
    stream->block = index / 2 + 1;
    stream->pair[0] = uniform_of_bits(a, b);
    stream->pair[1] = uniform_of_bits(c, d);
  }
  return index % 2 ? stream->pair[1] : stream->pair[0];
}

INLINE double next_uniform(Stream *stream) { return uniform_at(stream, stream->position++); }
