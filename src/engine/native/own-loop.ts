// A method's own inner loop: a function of one struct, in C and again in plain TypeScript.

import type { CpuOptions } from './options.js';

type Values = Record<string, number | ArrayBufferView>;

export interface OwnLoop<Task> {
  /** The path of the C file in the package, and its `void name(const Task *, u32 threads)`. */
  source: string;
  name: string;
  /** The struct's fields in order. Numbers are `i64`s, and arrays pointers. */
  fields: readonly (keyof Task & string)[];
  plainly(task: Task): void;
}

/** The loop in C, unless the engine is the reference. On a GPU's rank it runs on the CPU. */
export async function openLoop<Task extends object>(
  loop: OwnLoop<Task>,
  { native }: { native?: CpuOptions },
): Promise<(task: Task) => void> {
  if (!native) return (task) => loop.plainly(task);
  // Native code is loaded only by a process that runs it.
  const [{ default: koffi }, { loadNative }] = await Promise.all([
    import('koffi'),
    import('./load.js'),
  ]);
  const declare = loadNative(loop.source, native, (func) => func);
  // The first task shows which fields are numbers.
  let run: ((task: Task, threads: number) => void) | undefined;
  const declareFor = (task: Values): NonNullable<typeof run> => {
    const types = loop.fields.map((k) => [k, typeof task[k] === 'number' ? 'int64_t' : 'void *']);
    const struct = koffi.struct(Object.fromEntries(types) as Record<string, string>);
    return declare(loop.name, 'void', [koffi.pointer(struct), 'uint32_t']);
  };
  return (task) => (run ??= declareFor(task as Values))(task, native.threads);
}
