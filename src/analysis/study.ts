// Sorts runs into datasets: those that `lehr merge` would join.

import { basename, resolve } from 'node:path';
import { isCustom } from '../config/custom.js';
import type { Dataset, Run, Study } from './dataset.js';
import { differenceOf, inOrder, refuseRepeats } from './kinship.js';
import { mergedResults } from './merged-results.js';
import { shapeOf, sideOf } from './models.js';
import { readRuns } from './runs.js';

function sizeName(run: Run): string {
  const [{ model }, shape] = [run.job, shapeOf(run) ?? []];
  if (isCustom(model) && shape.length === 0) return model.kind ?? basename(model.module ?? '');
  if ('file' in model) return basename(model.file);
  if ('lattice' in model && model.lattice === 'complete') return `N = ${shape[0]}`;
  return shape.every((side) => side === shape[0]) ? `L = ${shape[0]}` : shape.join(' × ');
}

/** The size; then, as far as it takes to tell them apart, the directory and a number. */
function namesOf(groups: Run[][]): string[] {
  const folder = ([{ directory }]: Run[]): string =>
    basename(resolve(directory.root).replace(/\/(task-|parts\/)\d+$/, ''));
  const apart = (names: string[], more: (k: number) => string): string[] =>
    names.map((name, k) =>
      names.indexOf(name) === names.lastIndexOf(name) ? name : name + more(k),
    );
  const sizes = groups.map(([run]) => sizeName(run));
  return apart(
    apart(sizes, (k) => ` (${folder(groups[k])})`),
    (k) => ` #${k + 1}`,
  );
}

export async function readStudy(paths: readonly string[]): Promise<Study> {
  const { runs, waiting } = await readRuns(paths);
  const groups: Run[][] = [];
  for (const run of runs) {
    const kin = groups.find((group) => group.every((other) => !differenceOf(other, run)));
    if (kin) kin.push(run);
    else groups.push([run]);
  }
  groups.forEach(refuseRepeats);
  groups.sort(([a], [b]) => a.results.spins - b.results.spins);

  const datasets: Dataset[] = [];
  const names = namesOf(groups);
  for (const [k, group] of groups.map(inOrder).entries()) {
    datasets.push({
      name: names[k],
      side: sideOf(group[0]),
      runs: group,
      results: group.length > 1 ? await mergedResults(group) : group[0].results,
    });
  }
  return {
    datasets,
    warnings: waiting.map((root) => `${root} has no results yet, and is left out.`),
  };
}
