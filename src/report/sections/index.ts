import type { SectionMaker } from '../section.js';
import { criticalPoints } from './critical-points.js';
import { density } from './density.js';
import { equilibration } from './equilibration.js';
import { families } from './families.js';
import { ladders } from './ladders.js';
import { moves } from './moves.js';
import { observables } from './observables.js';
import { overlaps } from './overlaps.js';
import { quenches } from './quenches.js';
import { runs } from './runs.js';
import { scaling } from './scaling.js';
import { searches } from './searches.js';
import { timings } from './timings.js';

/** In the page's order. Each looks for its own fields in the results, whatever the method. */
export const SECTIONS: SectionMaker[] = [
  runs,
  observables,
  overlaps,
  quenches,
  ladders,
  families,
  moves,
  equilibration,
  scaling,
  criticalPoints,
  density,
  searches,
  timings,
];
