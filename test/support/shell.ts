import { spawnSync } from 'node:child_process';
import { parserFor } from '../../dist/cli/commands.js';

const LAUNCHERS = ['srun', 'mpirun'];

/**
 * The words after `lehr` in each call that a script makes. Bash itself splits them, with no PATH, so
 * that every program is only noted and none is run.
 */
export function lehrCallsIn(script, folder) {
  const noting = `PATH=/none; dir=runs/job
    command_not_found_handle() { printf -v line '%s\\x1f' "$@"; printf '%s\\x1e' "$line" >&3; }`;
  const { output, stderr } = spawnSync('bash', ['--norc', '-c', `${noting}\n${script}\nwait`], {
    cwd: folder,
    env: { HOME: folder, PATH: process.env.PATH },
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    encoding: 'utf8',
  });
  if (/syntax error|unexpected EOF/.test(stderr)) throw new Error(stderr);
  return output[3]
    .split('\x1e')
    .map((call) => call.split('\x1f').slice(0, -1))
    .filter((words) => ['lehr', ...LAUNCHERS].includes(words[0]) && words.includes('lehr'))
    .map((words) => words.slice(words.indexOf('lehr') + 1));
}

/** The arguments that a command would get. Throws if the command line is refused. */
export async function parsed(words) {
  const stop = new Error('parsed');
  let found;
  const parser = parserFor([], {}).middleware((args) => {
    found = args;
    throw stop;
  });
  try {
    await parser.parseAsync(words, {}, () => undefined);
  } catch (error) {
    if (error !== stop) throw error;
  }
  return found;
}

export async function helpOf(...words) {
  let text;
  const parser = parserFor([], {}).wrap(null);
  await parser.parseAsync([...words, '--help'], {}, (_, __, output) => (text = output));
  return text;
}
