// The program text of a set of kernels. The entry points follow from their TypeScript signatures.

import type { Kernel, KernelSet } from '../compute.js';
import { sourceText } from '../native/source-text.js';

export function cNameOf(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

function textOf(set: KernelSet, entry: (name: string, kernel: Kernel) => string): string {
  return [
    ...Object.entries(set.defines ?? {}).map(([name, value]) => `#define ${name} ${value}`),
    sourceText(set.source),
    '#line 1 "entry points"',
    ...Object.entries(set.kernels).map(([name, kernel]) => entry(cNameOf(name), kernel)),
  ].join('\n');
}

/** The entry point of a kernel is `run_` and its name. */
export function openClText(set: KernelSet): string {
  return textOf(set, (name, { parameters }) => {
    const types = Object.values(parameters);
    const declared = types.map(
      (type, k) => `, ${type.endsWith('*') ? 'GLOBAL ' : ''}${type} p${k}`,
    );
    return `__kernel void run_${name}(u32 items${declared.join('')}) {
  if (get_global_id(0) < items) ${name}(get_global_id(0)${types.map((_, k) => `, p${k}`).join('')});
}`;
  });
}

/**
 * An entry point runs a range of items. Its arguments come as doubles, addresses too.
 * `lehr_kernel` gives the address of each, in the order of the set.
 */
export function cpuText(set: KernelSet): string {
  const entries = textOf(set, (name, { parameters }) => {
    const types = Object.values(parameters);
    const read = types.map(
      (type, k) =>
        `  ${type} p${k} = (${type})${type.endsWith('*') ? '(uintptr_t)' : ''}values[${k}];`,
    );
    return `static void run_${name}(const double *values, u32 from, u32 to) {
${read.join('\n')}
  for (u32 item = from; item < to; item++) ${name}(item${types.map((_, k) => `, p${k}`).join('')});
}`;
  });
  const addresses = Object.keys(set.kernels).map((name) => `(uintptr_t)run_${cNameOf(name)}`);
  return `${entries}
__attribute__((visibility("default"))) u64 lehr_kernel(u32 k) {
  const uintptr_t addresses[] = {${addresses.join(', ')}};
  return addresses[k];
}
`;
}
