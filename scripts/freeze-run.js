// Keeps a half-finished run of a config as a fixture, with the results that it must resume to.
//   node scripts/freeze-run.js CONFIG test/fixtures/format-1/NAME
// A fixture stands for the runs that users hold, so it is never made again.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const [config, fixture] = process.argv.slice(2);
if (!fixture || fs.existsSync(fixture))
  throw new Error('give a config, and a folder that is not there yet');

const scratch = fs.mkdtempSync(join(tmpdir(), 'lehr-freeze-'));
const [run, whole] = ['run', 'whole'].map((name) => join(scratch, name));
const read = (...path) => fs.readFileSync(join(...path), 'utf8');

function progressOf(out) {
  try {
    const newest = fs.readdirSync(join(out, 'checkpoints')).at(-1);
    return JSON.parse(read(out, 'checkpoints', newest, 'manifest.json')).progress;
  } catch {
    return 0; // there is none yet, or it is being written
  }
}

async function lehr(expected, out, ...words) {
  const main = fileURLToPath(new URL('../dist/bin/lehr.js', import.meta.url));
  const all = [main, 'run', config, '--out', out, '--backend', 'reference', ...words];
  const child = spawn(process.execPath, all, { stdio: 'ignore' });
  const watch = setInterval(() => {
    if (progressOf(out) <= 0.5) return;
    clearInterval(watch);
    child.kill('SIGTERM');
  }, 5);
  const [status] = await once(child, 'exit');
  clearInterval(watch);
  if (status !== expected) throw new Error(`status ${status}, not ${expected}: see ${out}`);
}

await lehr(0, whole, '--ranks', '1');
await lehr(75, run, '--ranks', '2', '--set', 'checkpoint.every=50ms');

// Nothing of the machine that made it stays: no keys, logs, addresses or paths.
for (const name of ['secret.json', 'logs']) fs.rmSync(join(run, name), { recursive: true });
for (const folder of ['checkpoints', 'epochs']) {
  const names = fs
    .readdirSync(join(run, folder))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  for (const name of names.slice(0, -1)) fs.rmSync(join(run, folder, name), { recursive: true });
}
const [epoch] = fs.readdirSync(join(run, 'epochs'));
for (const file of ['run.json', 'job.toml', join('epochs', epoch, 'owner.json')]) {
  const text = read(run, file)
    .replace(/"(host|place)": ".*"/g, '"$1": "elsewhere"')
    .replace(/"endpoints": \[.*?\]/s, '"endpoints": []')
    .replaceAll(`${resolve(dirname(config))}/`, '')
    .replace('every = "50ms"', 'every = "10m"');
  fs.writeFileSync(join(run, file), text);
}
fs.cpSync(run, join(fixture, 'run'), { recursive: true });
fs.cpSync(join(whole, 'results.json'), join(fixture, 'finished.json'));
fs.rmSync(scratch, { recursive: true });
console.log(
  `${basename(fixture)} is kept at ${JSON.parse(read(fixture, 'run', 'run.json')).progress}`,
);
