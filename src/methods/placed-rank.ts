import type { Peers } from '../cluster/collectives.js';
import type { Engine } from '../engine/engine.js';
import type { IsingModel } from '../model/model.js';

/** A rank's half that holds nothing until the coordinator has placed its replicas. */
export abstract class PlacedRank<Held> {
  private placed: Held | undefined;

  protected get held(): Held {
    if (!this.placed) throw new Error('the rank has no replicas yet');
    return this.placed;
  }

  protected set held(held: Held) {
    this.placed = held;
  }
}

/** Such a half of a method for Ising spins. */
export abstract class SpinRank<Held> extends PlacedRank<Held> {
  constructor(
    protected readonly engine: Engine,
    protected readonly model: IsingModel,
    protected readonly peers: Peers,
  ) {
    super();
  }
}
