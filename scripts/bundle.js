// Joins the two programs' modules into a few files. Loading them one by one takes longer than a
// small job does, and every rank would pay it.

import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

rmSync('dist/bin', { recursive: true, force: true });
await build({
  entryPoints: { lehr: 'dist/cli/main.js', rank: 'dist/job/rank-process.js' },
  outdir: 'dist/bin', // as deep as dist/base, which base/package.ts relies on
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // These load native code or their own files.
  external: ['koffi', 'msgpackr', 'pino', 'vega', 'vega-lite', 'yargs', 'zeromq'],
  logLevel: 'warning',
});
chmodSync('dist/bin/lehr.js', 0o755);
