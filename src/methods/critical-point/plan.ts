import type { Series } from '../../stats/binning.js';
import { blocksPerCrew, musterOf, type Muster } from '../crews.js';
import type { Setting } from '../method.js';

/** Each replica is a crew of its own. */
export interface Plan extends Muster {
  setting: Setting;
  warmup: number;
  /** A replica's record. The warm-up uses only its first block. */
  series: Series;
}

export function planOf(copies: number, warmup: number, width: number, setting: Setting): Plan {
  return {
    ...musterOf(setting, copies, 1),
    setting: { seed: setting.seed, model: setting.model },
    warmup,
    series: { at: 0, blocks: blocksPerCrew(copies), width },
  };
}
