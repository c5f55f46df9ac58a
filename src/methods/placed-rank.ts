import type { Peers } from '../cluster/collectives.js';
import type { Engine } from '../engine/engine.js';
import type { IsingModel } from '../model/model.js';

/** A rank's half that holds nothing until the coordinator has placed its replicas. */
export abstract class PlacedRank<Held, Model = IsingModel, Replicas = Engine> {
  private placed: Held | undefined;

  constructor(
    protected readonly engine: Replicas,
    protected readonly model: Model,
    protected readonly peers: Peers,
  ) {}

  protected get held(): Held {
    if (!this.placed) throw new Error('the rank has no replicas yet');
    return this.placed;
  }

  protected set held(held: Held) {
    this.placed = held;
  }
}
