// Every method's own kernels, for the checks that compile them. A set is exported by a `kernels.ts`.

import { readdirSync } from 'node:fs';
import { packagePath } from '../dist/base/package.js';

const modules = await Promise.all(
  readdirSync(packagePath('src/methods'), { recursive: true })
    .filter((name) => name.endsWith('/kernels.ts'))
    .map((name) => import(packagePath(`dist/methods/${name.replace(/ts$/, 'js')}`))),
);

export const KERNEL_SETS = modules.flatMap(Object.values).filter((value) => value.kernels);
