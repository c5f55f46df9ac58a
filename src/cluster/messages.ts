// What the processes of a job say to each other. Whatever does not have these shapes is dropped.

import * as z from 'zod';
import { Failure, InputError, messageOf } from '../base/errors.js';

const count = z.number().int().nonnegative();
const line = z.string().max(10_000);
const contact = z.object({ id: line, endpoints: z.array(line).max(64) });

const applicant = z.object({
  /** The launcher's number for it, if it has one. */
  rank: count.optional(),
  localRank: count.optional(),
  host: line,
  pid: count,
  /** What the job may use on its host, in all. */
  memory: z.number(),
  /** Where other ranks reach it. */
  contact,
});

export type Applicant = z.output<typeof applicant>;

const remoteError = z.object({
  kind: z.enum(['input', 'failure', 'bug']),
  message: z.string(),
  stack: z.string().optional(),
});

type RemoteError = z.output<typeof remoteError>;

/**
 * The ranks that work together now. After a loss there is a new formation, and whatever was said in
 * the one before is stale.
 */
const formation = z.object({ epoch: count, formation: count });

export type Formation = z.output<typeof formation>;

/** A rank's seconds of work on each kind of call, since it last told of them. */
const lap = z.array(z.tuple([line, z.number()]));

/** It rides on messages that go to the coordinator anyway. `busySeconds` is all the time of its device's kernels. */
const timed = { lap, busySeconds: z.number().optional() };

export const toCoordinator = z.discriminatedUnion('type', [
  // Its shape must hold in every version, so that another version can be told so.
  z.object({ type: z.literal('hello'), version: line, applicant: z.unknown() }),
  z.object({ type: z.literal('pong'), ...timed }),
  z.object({ type: z.literal('signal'), name: line }),
  formation.extend({
    type: z.literal('reply'),
    cpuSeconds: z.number(),
    ...timed,
    value: z.unknown(),
  }),
  formation.extend({ type: z.literal('error'), error: remoteError }),
  formation.extend({ type: z.literal('unreachable'), place: count }),
]);

export const toRank = z.discriminatedUnion('type', [
  z.object({ type: z.literal('refused'), reason: line }),
  z.object({ type: z.literal('ping') }),
  z.object({ type: z.literal('goodbye') }),
  formation.extend({ type: z.literal('welcome'), place: count, contacts: z.array(contact) }),
  formation.extend({ type: z.literal('call'), name: line, request: z.unknown() }),
]);

export const toPeer = formation.extend({ topic: line, value: z.unknown() });

export type ToCoordinator = z.output<typeof toCoordinator>;
export type ToRank = z.output<typeof toRank>;

export function applicantOf(value: unknown): Applicant | undefined {
  return applicant.safeParse(value).data;
}

export function toRemoteError(error: unknown): RemoteError {
  const kind = error instanceof InputError ? 'input' : error instanceof Failure ? 'failure' : 'bug';
  return {
    kind,
    message: messageOf(error),
    stack: error instanceof Error ? error.stack : undefined,
  };
}

export function fromRemoteError({ kind, message, stack }: RemoteError, rank: number): Error {
  if (kind === 'input') return new InputError(message);
  if (kind === 'failure') return new Failure(`rank ${rank}: ${message}`);
  return Object.assign(new Error(`rank ${rank}: ${message}`), { stack: `rank ${rank}: ${stack}` });
}
