// One suite for all back ends: each must equal the reference, bit for bit.

import { describe, expect, test, vi } from 'vitest';
import { CpuEngine } from '../../dist/engine/backends/cpu/cpu-engine.js';
import { supportedSets } from '../../dist/engine/native/instruction-sets.js';
import { OpenClEngine } from '../../dist/engine/backends/opencl/opencl-engine.js';
import { ReferenceEngine } from '../../dist/engine/backends/reference/reference-engine.js';
import { exercise, THOROUGH } from '../../dist/engine/backends/self-check.js';
import { spinSystemOf } from '../../dist/engine/system.js';
import { need } from './expectations.js';
import { fail } from './in-process.js';
import { CASES } from './models.js';
import { someDevice } from './opencl.js';

const BACKENDS = {
  ...Object.fromEntries(
    supportedSets()
      .filter(({ name }) => name !== 'generic')
      .map((instructionSet) => [
        `cpu on ${instructionSet.name}`,
        (system) => new CpuEngine(system, { threads: 1, warn: fail, instructionSet }),
      ]),
  ),
  'cpu on three threads, built by Clang'(system, context) {
    need(['clang', '--version'], context);
    vi.stubEnv('CC', 'clang').stubEnv('LEHR_CACHE', `${process.env.LEHR_CACHE}-clang`);
    context.onTestFinished(() => void vi.unstubAllEnvs());
    return new CpuEngine(system, { threads: 3, warn: fail });
  },
  opencl: (system, context) => new OpenClEngine(system, someDevice(context)),
};

/**
 * Each pair of a case and a back end needs its own compilation. The quick part is seven cases on the
 * widest SIMD, and the first two on all back ends; the systems tests have the rest.
 */
export function engineSuite(part) {
  Object.entries(CASES).forEach(([name, [model, , share, moves]], k) => {
    const backends = Object.entries(BACKENDS).filter(
      (_, j) => k < (j === 0 ? 7 : 2) === (part === 'quick'),
    );
    if (backends.length === 0) return;
    describe(name, () => {
      const system = spinSystemOf(model, share, moves);
      const how = { ...THOROUGH, slots: model.sites > 1000 ? 10 : THOROUGH.slots };
      let expected;
      test.for(backends)('%s equals the reference', async ([, open], context) => {
        const engine = open(system, context);
        expected ??= await exercise(new ReferenceEngine(system), system, how);
        for (const path of engine.paths?.all ?? [undefined]) {
          if (path) engine.paths.forced = path;
          expect(await exercise(engine, system, how), path).toEqual(expected);
        }
        engine.close();
      });
    });
  });
}
