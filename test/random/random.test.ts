import { expect, test } from 'vitest';
import { draw } from '../../dist/engine/backends/reference/word-random.js';
import { binomial, normal, poisson } from '../../dist/random/distributions.js';
import { philox } from '../../dist/random/philox.js';
import { Stream, streamKey } from '../../dist/random/streams.js';
import { expectAgreement, meanAndError } from '../support/expectations.js';

const hex = (words) => [...words].map((word) => word.toString(16).padStart(8, '0')).join(' ');

test('Philox4x32-10 gives its known answers', () => {
  const ones = 0xffffffff;
  expect(hex(philox([0, 0], 0, 0, 0, 0))).toBe('6627e8d5 e169c58d bc57ac4c 9b00dbd8');
  expect(hex(philox([ones, ones], ones, ones, ones, ones))).toBe(
    '408f276d 41c83b0e a20bc7c6 6d5451fd',
  );
});

test('two RomuTrio32 generators take turns', () => {
  const state = Uint32Array.of(1, 2, 3, 4, 5, 6);
  // From the published recurrence, in exact integers.
  expect(Array.from({ length: 12 }, () => draw(state))).toEqual([
    1, 4, 1381512577, 2763025154, 3401580544, 3401580544, 1616201941, 1616201941, 1232173000,
    3750686608, 1326144886, 3462573464,
  ]);
});

test('neighbouring seeds, samples, runs and purposes share no stream', () => {
  const keys = [];
  for (const seed of [0, 1, 2, 2 ** 32, 2 ** 32 + 1]) {
    for (const purpose of ['bonds', 'fields', 'spins', 'resampling', 'pilotSpins']) {
      for (let k = 0; k < 16; k++) keys.push(hex(streamKey(seed, purpose, k % 4, k >> 2)));
    }
  }
  expect(new Set(keys).size).toBe(keys.length);
});

test('a stream can be read in any order, far beyond 32 bits', () => {
  const stream = new Stream([1, 2], 3);
  const first = [stream.uniform(), stream.uniform(), stream.uniform()];
  expect([stream.at(2), stream.at(0)]).toEqual([first[2], first[0]]);
  expect(stream.at(2 ** 33)).not.toBe(first[0]);
});

test.each([
  ['normal', normal, 0, 1],
  ['poisson(0.7)', (stream) => poisson(stream, 0.7), 0.7, 0.7],
  ['poisson(100)', (stream) => poisson(stream, 100), 100, 100],
  ['binomial(20, 0.3)', (stream) => binomial(stream, 20, 0.3), 6, 4.2],
  ['binomial(77, 0.9)', (stream) => binomial(stream, 77, 0.9), 69.3, 6.93],
  ['binomial(1e9, 0.25)', (stream) => binomial(stream, 1e9, 0.25), 2.5e8, 1.875e8],
])('%s has its mean and variance', (_, sample, mean, variance) => {
  const stream = new Stream([7, 7]);
  const z = Array.from({ length: 40_000 }, () => (sample(stream) - mean) / Math.sqrt(variance));
  expectAgreement(meanAndError(z), 0, 0.006);
  expectAgreement(meanAndError(z.map((x) => x * x)), 1, 0.01);
});
