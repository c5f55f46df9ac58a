// Calls that go down a tree of ranks, so that no process has more than a few messages to handle.

import type { Peers } from './collectives.js';
import { headsBelow } from './tree.js';

export interface Relayed {
  from: number;
  name: string;
  request: unknown;
}

/** Passes a call on, and then does the rank's `own` part. Replies come in order of rank. */
export async function relay<Reply>(
  peers: Peers,
  name: string,
  request: (branch: number) => unknown,
  own: () => Reply | Promise<Reply>,
): Promise<Reply[]> {
  const heads = headsBelow(peers.rank, peers.size);
  for (const [branch, head] of heads.entries())
    await peers.send(head, 'call', {
      from: peers.rank,
      name,
      request: request(branch),
    } satisfies Relayed);
  const replies = [await own()];
  for (const head of heads) replies.push((await peers.receive(`reply ${head}`)) as Awaited<Reply>);
  return replies;
}

/** Hands `answer` each call that is passed on to this rank, with the way to reply. */
export async function hearRelayed(
  peers: Peers,
  answer: (call: Relayed, reply: (value: unknown) => Promise<void>) => void,
): Promise<never> {
  for (;;) {
    const call = (await peers.receive('call')) as Relayed;
    answer(call, (value) => peers.send(call.from, `reply ${peers.rank}`, value));
  }
}
