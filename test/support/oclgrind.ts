// Runs a job on Oclgrind, a simulated OpenCL device that finds races and accesses out of bounds.

import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { expect } from 'vitest';
import { packagePath } from '../../dist/base/package.js';
import { workspace } from './cli.js';
import { lacking } from './expectations.js';
import { fingerprint, runInProcess } from './in-process.js';

const OCLGRIND = '/usr/lib/oclgrind/liboclgrind-rt-icd.so';

/** Runs a module's text in a folder of the package. It needs a child, since a process chooses its OpenCL drivers once. */
export function runOnOclgrind(script, folder, context) {
  if (!existsSync(OCLGRIND)) lacking('oclgrind', context);
  const space = workspace();
  space.write('oclgrind.icd', OCLGRIND);
  return spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    cwd: packagePath(folder),
    env: {
      ...process.env,
      OCL_ICD_VENDORS: space.path(),
      OCLGRIND_DATA_RACES: '1',
      OCLGRIND_CHECK_API: '1',
      OCLGRIND_MAX_ERRORS: '3',
    },
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
}

/**
 * Oclgrind must find no fault in the job, and give the results of the cpu back end. It is about a
 * thousand times slower than a processor, so the job must be tiny. `device` overrides its limits.
 */
export async function expectCleanOnOclgrind(job, context, { ranks = 1, device = {} } = {}) {
  // Node cannot import a .ts file, but in-process.ts is plain JavaScript, and its text can be run.
  const script = `${readFileSync(packagePath('test/support/in-process.ts'), 'utf8')}
    const { listDevices } = await import('../../dist/engine/backends/opencl/devices.js');
    const opencl = await import('../../dist/engine/backends/opencl/opencl-engine.js');
    const simulator = { ...listDevices()[0], ...${JSON.stringify(device)} };
    const onSimulator = (system) => {
      const engine = new opencl.OpenClEngine(system, simulator);
      // Oclgrind works in the thread that waits, and two threads at once would confuse it.
      engine.program.queue.wait = async () => engine.program.queue.finish();
      return engine;
    };
    const found = await runInProcess(${JSON.stringify(job)}, { ranks: ${ranks}, open: onSimulator });
    console.log(simulator.name);
    console.log(fingerprint(found));`;
  const { stdout, stderr } = runOnOclgrind(script, 'test/support', context);
  expect(stderr).toBe('');
  expect(stdout).toBe(`Oclgrind Simulator\n${fingerprint(await runInProcess(job))}\n`);
}
