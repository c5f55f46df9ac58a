import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const cache = (name) => fileURLToPath(new URL(`node_modules/.cache/${name}`, import.meta.url));

// With no timings of an earlier run, Vitest starts the shortest files last. These are short, and slow.
const SLOW = /\/(same-bytes|engine-matrix|arm64|opencl-checks|package|configs|soak|backends)\.test/;

class SlowFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    return sorted.sort((a, b) => SLOW.test(b.moduleId) - SLOW.test(a.moduleId));
  }
}

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    testTimeout: 240_000,
    hookTimeout: 120_000,
    maxWorkers: 2,
    sequence: { sequencer: SlowFirst },
    env: {
      // Tests leave the user's own caches of kernels alone.
      LEHR_CACHE: cache('lehr'),
      POCL_CACHE_DIR: cache('pocl'),
      // Otherwise PoCL compiles each kernel again for each size of work-group.
      POCL_WORK_GROUP_SPECIALIZATION: '0',
    },
    // Most tests run the physics in this process; loading it natively keeps its loops fast.
    server: { deps: { external: [/\/dist\//] } },
  },
});
