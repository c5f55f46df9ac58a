// What a method may ask of the cluster. Nothing here names a transport.

import { headsBelow, ROOT } from './tree.js';

/** The coordinator's handle on its ranks. */
export interface Caller {
  readonly size: number;
  /** Calls a handler on the ranks that `ranks` lists, or on all. Replies come in that order. */
  call(name: string, request: (rank: number) => unknown, ranks?: number[]): Promise<unknown[]>;
}

/** A rank's handle on the others. Sending to oneself is allowed, and copies nothing. */
export interface Peers {
  readonly rank: number;
  readonly size: number;
  send(to: number, topic: string, value: unknown): Promise<void>;
  /** The next message on a topic, from any rank. */
  receive(topic: string): Promise<unknown>;
}

/** The most that a method should put in one message between ranks. */
export const PARCEL_BYTES = 1 << 22;

type RequestOf<Handler> = Handler extends (request: infer Request) => unknown ? Request : never;
type ReplyOf<Handler> = Handler extends (request: never) => infer Reply ? Awaited<Reply> : never;

/** Typed calls to an object that every rank has. */
export class Ranks<Handlers> {
  readonly size: number;

  constructor(private readonly caller: Caller) {
    this.size = caller.size;
  }

  /** Sends each rank a request of its own. */
  each<Name extends keyof Handlers & string>(
    name: Name,
    request: (rank: number) => RequestOf<Handlers[Name]>,
    ranks?: number[],
  ): Promise<ReplyOf<Handlers[Name]>[]> {
    return this.caller.call(name, request, ranks) as Promise<ReplyOf<Handlers[Name]>[]>;
  }

  /** Sends each branch of the tree of ranks a request. The handler must `relay` it. */
  branches<Name extends keyof Handlers & string>(
    name: Name,
    request: (branch: number) => RequestOf<Handlers[Name]>,
  ): Promise<ReplyOf<Handlers[Name]>[]> {
    const heads = headsBelow(ROOT, this.size);
    return this.each(name, (rank) => request(heads.indexOf(rank)), heads);
  }

  /** Sends all ranks the same request. */
  all<Name extends keyof Handlers & string>(
    name: Name,
    request: RequestOf<Handlers[Name]>,
  ): Promise<ReplyOf<Handlers[Name]>[]> {
    return this.each(name, () => request);
  }
}

/** The rank's end of a call: runs the handler of that name on the first object that has one. */
export function dispatch(targets: (object | undefined)[], name: string, request: unknown): unknown {
  for (const target of targets) {
    const handler = (target as Record<string, unknown> | undefined)?.[name];
    if (typeof handler === 'function') return Reflect.apply(handler, target, [request]);
  }
  throw new Error(`no rank handler is called ${name}`);
}
