import { expect, test } from 'vitest';
import { newSecret, openGate } from '../../dist/cluster/security.js';

test('one process can run one job right after another', async () => {
  for (let job = 0; job < 1000; job++) {
    const gate = await openGate(newSecret(), `job ${job}`);
    expect(gate.options.zapDomain).toBe(`job ${job}`);
    gate.close();
  }
});
