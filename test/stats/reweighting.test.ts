import { expect, test } from 'vitest';
import { Reweighting } from '../../dist/stats/reweighting.js';

const SIGMA = 10;

/** With g(E) normal about 0, E is normal about −βσ². The first observable is E/σ. No noise, but the widest bins of a real run. */
function histogramAt(beta) {
  const [origin, width] = [-beta * SIGMA ** 2 + 3, SIGMA / 2];
  const sums = new Float64Array(64 * 6);
  for (let above = -99.99; above < 100; above += 0.02) {
    const count = 1e4 * Math.exp(-(((above + 3) / SIGMA) ** 2) / 2);
    const at = 6 * (32 + Math.floor(above / width));
    [1, above, above ** 2, (origin + above) / SIGMA].forEach(
      (value, k) => (sums[at + k] += count * value),
    );
  }
  return { beta, origin, width, sums };
}

test.each([[[0.5]], [[0.5, 0.65, 0.9]]])(
  'the width of the bins drops out, from betas %j',
  (betas) => {
    const beta = 0.58;
    const found = new Reweighting(betas.map(histogramAt)).at(beta);
    expect(found.inReach).toBe(true);
    expect(found.logZ).toBeCloseTo(((beta ** 2 - 0.5 ** 2) * SIGMA ** 2) / 2, 2.7);
    expect(found.energy / SIGMA).toBeCloseTo(-beta * SIGMA, 3);
    expect(found.variance / SIGMA ** 2).toBeCloseTo(1, 2.4);
    expect(found.values[0]).toBeCloseTo(-beta * SIGMA, 3);
  },
);
