import { mkdirSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { packagePath } from '../../dist/base/package.js';
import { expectRefusal, MAIN, workspace } from '../support/cli.js';
import { need } from '../support/expectations.js';
import { succeed } from '../support/package.js';
import { helpOf, lehrCallsIn, parsed } from '../support/shell.js';

const space = workspace();
const COMMANDS = [...(await helpOf()).split('Options:')[0].matchAll(/^ {2}lehr (\w+)/gm)].map(
  ([, name]) => name,
);

test.each(COMMANDS)('lehr %s --help has examples, and they parse', async (command) => {
  const examples = (await helpOf(command)).split('Examples:\n')[1]?.trim().split('\n') ?? [];
  expect(examples).not.toEqual([]);
  for (const example of examples) {
    const [words] = lehrCallsIn(example.trim().split(/ {2,}/)[0], space.path());
    expect((await parsed(words))._[0], example).toBe(command);
  }
});

test('that check sees every command, and would see a stale example', async () => {
  expect(COMMANDS).toEqual(expect.arrayContaining(['init', 'run', 'requeue']));
  await expect(parsed(['run', 'a.toml', '--out', 'a', '--rank', '2'])).rejects.toThrow(/rank/);
  await expect(parsed(['run', 'a.toml'])).rejects.toThrow(/--out/);
});

test('lehr init points editors at the schema, and overwrites nothing', async () => {
  const { stdout } = await space.lehr('init', 'my job.toml', '--method', 'quench');
  expect(stdout).toContain(`lehr run 'my job.toml' --out 'runs/my job'`);
  const text = space.read('my job.toml');
  expect(text).toContain('name = "quench"');
  expect(fileURLToPath(/^#:schema (.*)/.exec(text)[1])).toBe(
    packagePath('dist/config.schema.json'),
  );
  expectRefusal(await space.lehr('init', 'my job.toml'), /it exists/);
  expect(space.read('my job.toml')).toBe(text);
  expectRefusal(await space.lehr('init', 'no/such.toml'), /no such file or folder/);
  expectRefusal(await space.lehr('init', '--method', 'worm'), /one of population-annealing/);
});

/** Types each line into a shell on a terminal. `lehr` there prints its words, but to complete. */
const TYPIST = `
import os, pty, re, sys
shell, setup, *lines = sys.argv[1:]
pid, terminal = pty.fork()
if pid == 0: os.execvp(shell, [shell, '-f'] if shell == 'zsh' else [shell, '--norc'])
def answer(line):
    os.write(terminal, line.encode() + b'\\n')
    seen = b''
    while not (found := re.search(rb'<<(.*)>>', seen)): seen += os.read(terminal, 4096)
    return found[1].decode()
answer(setup + '''; lehr() { if [[ $1 == --get-* ]]; then command lehr "$@"; else echo "<""<$*>"">"; fi; }; lehr''')
for line in lines: print(answer(line))
`;

test.for([
  ['bash', 'source <(lehr completion bash)'],
  ['zsh', 'autoload compinit; compinit -u -D; source <(lehr completion zsh)'],
])('%s completes commands, options, choices and paths', async ([shell, setup], context) => {
  need([shell, '--version'], context);
  mkdirSync(space.path(shell));
  symlinkSync(MAIN, space.path(shell, 'lehr'));
  space.write('glass.toml', '');
  const lines = [
    'lehr resu\t',
    'lehr run gla\t--stop\t1s --backend op\t',
    'lehr init --method qu\t',
  ];
  const { stdout } = await succeed(
    space.path(),
    ['python3', '-c', TYPIST, shell, setup, ...lines],
    {
      PATH: `${space.path(shell)}:${process.env.PATH}`,
      HOME: space.path(),
      TERM: 'xterm',
    },
  );
  expect(stdout.trim().split('\n')).toEqual([
    'resume',
    'run glass.toml --stop-after 1s --backend opencl',
    'init --method quench',
  ]);
});
