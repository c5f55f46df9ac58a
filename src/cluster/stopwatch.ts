import { now } from '../base/process.js';
import type { Peers } from './collectives.js';

/** Times a rank's own work on each kind of call. Waiting for other ranks is not work. */
export class Stopwatch {
  private readonly unreported = new Map<string, number>();
  private waited = 0;

  /** The same peers, for handlers whose waits are to be left out. */
  watch(peers: Peers): Peers {
    const receive = async (topic: string): Promise<unknown> => {
      const began = now();
      return await peers.receive(topic).finally(() => (this.waited += now() - began));
    };
    return { ...peers, receive };
  }

  /** A rank answers one call at a time. */
  async time(name: string, work: () => unknown): Promise<unknown> {
    const began = now() - this.waited;
    try {
      return await work();
    } finally {
      const seconds = Math.max(0, now() - this.waited - began);
      this.unreported.set(name, (this.unreported.get(name) ?? 0) + seconds);
    }
  }

  /** The seconds since the last lap. They ride on messages that go to the coordinator anyway. */
  lap(): [name: string, seconds: number][] {
    const lap = [...this.unreported];
    this.unreported.clear();
    return lap;
  }
}
