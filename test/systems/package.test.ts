import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { packagePath } from '../../dist/base/package.js';
import { checkpointed, until, workspace } from '../support/cli.js';
import { need } from '../support/expectations.js';
import { blocksOf } from '../support/manual.js';
import { copySources, install, pack, sourceFiles, succeed } from '../support/package.js';

const space = workspace();
const FEWER = ['--set', 'method.replicas=2000'];
/** What the install compiles goes here, so it is built from the install's own sources. */
const cacheOf = (project) => ({ LEHR_CACHE: '', XDG_CACHE_HOME: space.path(`${project}-cache`) });
let packed;
let expected;

beforeAll(async () => {
  packed = await pack(space.path('packed'));
  [expected] = await Promise.all([
    space.finish(packagePath('configs/quick.toml'), 'in-clone', ...FEWER),
    install(space.path('from-tarball'), packed.tarball),
  ]);
});

/** Runs the main job with the project mounted read-only, which holds for root too. */
async function expectMainJob(project, context) {
  need(['unshare', '--map-root-user', '--mount', 'true'], context);
  const script =
    'mount --bind -o ro "$0" "$0" && cd "$0" && ! touch node_modules/lehr/x 2>/dev/null && exec "$@"';
  const out = `${project}-run`;
  const { stderr } = await succeed(
    space.path(),
    [
      ...['unshare', '--map-root-user', '--mount', 'sh', '-c', script, space.path(project)],
      ...['node_modules/.bin/lehr', 'run', 'node_modules/lehr/configs/quick.toml'],
      ...['--out', space.path(out), '--ranks', '2', ...FEWER],
    ],
    cacheOf(project),
  );
  expect(stderr).not.toMatch(/warning/);
  const [{ backend, device }] = space.json(out, 'run.json').ranks;
  expect(`${backend} ${device}`).toMatch(/^cpu (avx|sse|neon)/);
  expect(readdirSync(space.path(`${project}-cache`, 'lehr'))).not.toEqual([]);
  expect(space.read(out, 'results.json')).toBe(expected);
}

test('the tarball has every source that is read at run time, and no test', () => {
  const needed = sourceFiles().filter((name) => /^(src|configs|docs)\/.*(?<!\.ts)$/.test(name));
  expect(packed.files).toEqual(expect.arrayContaining([...needed, 'scripts/slurm/cpu.sbatch']));
  expect(packed.files.filter((name) => /^test\/|(?<!\.d)\.ts$/.test(name))).toEqual([]);
});

test('the lock file names no registry', () => {
  expect(readFileSync(packagePath('package-lock.json'), 'utf8')).not.toMatch(/"resolved"|\.tgz/);
});

test('installed from the tarball, it runs read-only on the SIMD kernels', (context) =>
  expectMainJob('from-tarball', context));

test('it finds its plotting library too', async () => {
  const words = ['report', '../in-clone', '--out', '../report.html'];
  await succeed(space.path('from-tarball'), ['node_modules/.bin/lehr', ...words]);
  expect(space.read('report.html')).toContain('<svg');
});

test('the manual’s own model runs on three ranks, and resumes from its directory to the same bytes', async () => {
  const [module, config] = blocksOf('docs/custom-models.md').map(({ code }) => code);
  expect(module.split('\n').length).toBeLessThan(60);
  space.write('from-tarball/blume-capel.js', module);
  space.write('from-tarball/blume-capel.toml', config);
  const cwd = space.path('from-tarball');
  const lehr = 'node_modules/.bin/lehr';
  const run = (out) => ['run', 'blume-capel.toml', '--out', out, '--ranks', '3'];
  await Promise.all([
    succeed(cwd, [lehr, ...run('unbroken')]),
    succeed(cwd, [
      ...[packagePath('node_modules/.bin/tsc'), 'blume-capel.js', '--noEmit', '--checkJs'],
      ...['--module', 'nodenext', '--strict', '--noImplicitAny', 'false', '--types', 'node'],
      ...['--typeRoots', packagePath('node_modules/@types')],
    ]),
  ]);
  expect(space.json('from-tarball/unbroken/run.json').ranks).toHaveLength(3);
  expect(space.json('from-tarball/unbroken/results.json')).toMatchObject({
    complete: true,
    warnings: [],
  });

  const words = [...run('killed'), '--set', 'checkpoint.every=1ms'];
  const killed = spawn(lehr, words, { cwd, detached: true, stdio: 'ignore' });
  await until(() => checkpointed(space, 'from-tarball/killed') > 0.2);
  process.kill(-killed.pid, 'SIGKILL');
  await once(killed, 'exit');
  expect(space.json('from-tarball/killed/results.json').complete).toBe(false);
  for (const name of ['blume-capel.js', 'blume-capel.toml']) rmSync(`${cwd}/${name}`);
  await succeed(cwd, [lehr, 'resume', 'killed', '--ranks', '2', '--set', 'checkpoint.every=1m']);
  expect(space.read('from-tarball/killed/results.json')).toBe(
    space.read('from-tarball/unbroken/results.json'),
  );
});

test('installed from a git URL, it builds itself and does the same', async (context) => {
  const repository = copySources(space.path('repository'));
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const words of [['init'], ['add', '.'], [...author, 'commit', '-m', 'All']])
    await succeed(repository, ['git', ...words]);
  await install(space.path('from-git'), `git+file://${repository}`);
  await expectMainJob('from-git', context);
});

test('it exports the library and the schema, and nothing else', async () => {
  const script = `
    const schema = JSON.parse(fs.readFileSync(new URL(import.meta.resolve('lehr/config.schema.json'))));
    const inner = await import('lehr/dist/bin/rank.js').catch((error) => error.code);
    console.log(JSON.stringify([Object.keys(await import('lehr')), schema, inner]));`;
  const node = (...words) => succeed(space.path('from-tarball'), [process.execPath, ...words]);
  const { stdout } = await node('--input-type=module', '-e', `import fs from 'fs'; ${script}`);
  expect(JSON.parse(stdout)).toEqual([
    ['Failure', 'InputError', 'readResults', 'resume', 'run', 'solve'],
    JSON.parse((await node('node_modules/.bin/lehr', 'schema')).stdout),
    'ERR_PACKAGE_PATH_NOT_EXPORTED',
  ]);
});

test('a TypeScript program compiles against it, runs, and hears nothing from it', async () => {
  const project = space.path('from-tarball');
  cpSync(packagePath('test/consumer/main.ts'), `${project}/main.ts`);
  await succeed(project, [
    ...[packagePath('node_modules/.bin/tsc'), 'main.ts', '--strict', '--module', 'nodenext'],
    ...['--lib', 'es2023', '--types', 'node', '--typeRoots', packagePath('node_modules/@types')],
  ]);
  const output = await succeed(project, [process.execPath, 'main.js']);
  expect(output).toEqual({ stdout: 'the end\n', stderr: '' });
});
