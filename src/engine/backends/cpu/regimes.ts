import { moveCodes, type Move } from '../../moves/moves.js';
import { risePerLevel, type SpinSystem } from '../../system.js';
import type { Regime } from './library.js';

/** Numbers the temperatures and moves of each sweep, so that the kernels know when their rules still hold. */
export class Regimes {
  private last: Regime = {
    edition: 1,
    rises: new Float64Array(0),
    moves: new Uint32Array(0),
    moveCount: 0,
  };

  constructor(private readonly system: SpinSystem) {}

  of(betas: readonly number[], moves: readonly Move[]): Regime {
    const { system, last } = this;
    const codes = moveCodes(moves);
    const isSame =
      betas.length === last.rises.length &&
      codes.length === last.moves.length &&
      betas.every((beta, rung) => risePerLevel(system, beta) === last.rises[rung]) &&
      codes.every((code, k) => code === last.moves[k]);
    if (isSame) return last;
    const rises = new Float64Array(betas.map((beta) => risePerLevel(system, beta)));
    return (this.last = {
      edition: last.edition + 1,
      rises,
      moves: codes,
      moveCount: moves.length,
    });
  }
}
