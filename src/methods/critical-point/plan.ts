import type { Series } from '../../stats/binning.js';
import { blocksPerCrew, type Muster } from '../crews.js';
import type { Setting } from '../method.js';

/** Each replica is a crew of its own. */
export interface Plan extends Muster {
  setting: Setting;
  warmup: number;
  /** A replica's record. The warm-up uses only its first block. */
  series: Series;
}

export function planOf(
  copies: number,
  warmup: number,
  width: number,
  { seed, model }: Setting,
): Plan {
  return {
    seed,
    round: 0,
    firstSample: model.first_sample,
    samples: model.samples,
    copies,
    crew: 1,
    setting: { seed, model },
    warmup,
    series: { at: 0, blocks: blocksPerCrew(copies), width },
  };
}
