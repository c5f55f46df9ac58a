import { execFile, execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../dist/base/package.js';

/** Runs a program to its end, and returns its output. It must succeed. */
export function succeed(cwd, [program, ...words], env = {}) {
  return new Promise((resolve, reject) => {
    const options = { cwd, env: { ...process.env, ...env }, timeout: 220_000 };
    execFile(program, words, options, (error, stdout, stderr) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve({ stdout, stderr }),
    );
  });
}

/** What a commit of the work tree would hold. */
export function sourceFiles() {
  const words = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  return execFileSync('git', words, { cwd: packagePath(''), encoding: 'utf8' })
    .split('\0')
    .filter((name) => name && existsSync(packagePath(name)));
}

/** npm may build where it packs, and other tests are using this tree's build. */
export function copySources(folder) {
  for (const name of sourceFiles()) cpSync(packagePath(name), join(folder, name));
  return folder;
}

/** Returns the tarball's path, and those of its files. */
export async function pack(folder) {
  copySources(folder);
  cpSync(packagePath('dist'), join(folder, 'dist'), { recursive: true });
  symlinkSync(packagePath('node_modules'), join(folder, 'node_modules'));
  const { stdout } = await succeed(folder, ['npm', 'pack', '--json', '--ignore-scripts']);
  const [{ filename, files }] = JSON.parse(stdout);
  return { tarball: join(folder, filename), files: files.map(({ path }) => path) };
}

/** Makes a new project that depends on `source` alone. */
export async function install(project, source) {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  await succeed(project, ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source]);
}
