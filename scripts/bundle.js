// Joins the modules of the two programs and the library into a few files. Loading them one by one
// takes longer than a small job does, and every rank would pay it. Then writes the config's schema.

import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { configSchema } from '../dist/job/schema.js';
import { toJson } from '../dist/store/files.js';

rmSync('dist/bin', { recursive: true, force: true });
await build({
  entryPoints: {
    lehr: 'dist/cli/main.js',
    rank: 'dist/job/rank-process.js',
    api: 'dist/api/index.js',
  },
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
writeFileSync('dist/config.schema.json', toJson(configSchema()));
