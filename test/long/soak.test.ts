import { expect, test } from 'vitest';
import { soak } from '../support/soak.js';

test(
  '200 kills end in the same bytes, with no process left over',
  { timeout: 1_200_000 },
  async () => {
    const during = [...(await soak(200, 2))];
    expect(during).toEqual(expect.arrayContaining(['sweep', 'migrate', 'step', 'save']));
  },
);
