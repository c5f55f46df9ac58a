import { setTimeout as sleep } from 'node:timers/promises';
import { Failure, InputError } from '../base/errors.js';
import { cpuSeconds } from '../base/process.js';
import type { Peers } from './collectives.js';
import {
  toRank,
  toRemoteError,
  type Applicant,
  type Formation,
  type ToCoordinator,
} from './messages.js';
import { PeerLinks } from './peer-links.js';
import { hearRelayed } from './relay.js';
import { PROTOCOL } from './roster.js';
import type { Secret } from './security.js';
import { Server, type Client } from './sockets.js';
import { Stopwatch } from './stopwatch.js';

export class Orphaned extends Failure {}

export interface Service {
  secret: Secret;
  epoch: number;
  addresses: string[];
  applicant: Omit<Applicant, 'contact'>;
  /** A request to stop, which is passed on: a rank stays until its coordinator sends it home. */
  signal: AbortSignal;
  handle: (name: string, request: unknown, peers: Peers) => unknown;
  /** The time that the rank's device has worked, if it has one. */
  busySeconds?: () => number | undefined;
}

/** A rank's end of the cluster: answers the coordinator's calls in turn, until it says goodbye. */
export async function serve(coordinator: Client, service: Service): Promise<void> {
  const { secret, epoch, signal, handle } = service;
  const send = (message: ToCoordinator): Promise<void> => coordinator.send(message);
  const server = await Server.open(secret, service.addresses);
  const links = new PeerLinks(
    server,
    secret,
    epoch,
    (stamp, place) => void send({ type: 'unreachable', ...stamp, place }),
  );

  const stopwatch = new Stopwatch();
  const times = (): Pick<ToCoordinator & { type: 'pong' }, 'lap' | 'busySeconds'> => ({
    lap: stopwatch.lap(),
    busySeconds: service.busySeconds?.(),
  });
  // Calls wait their turn here, and the rank stays free to answer pings and hear of a new formation.
  let work = Promise.resolve();
  const answer = (
    stamp: Formation,
    peers: Peers,
    { name, request }: { name: string; request?: unknown },
    reply: (value: unknown) => Promise<void>,
  ): void => {
    work = work
      .then(() => stopwatch.time(name, () => handle(name, request, peers)))
      .then(reply)
      .catch((error: unknown) => send({ type: 'error', ...stamp, error: toRemoteError(error) }));
  };

  const converse = async (): Promise<void> => {
    await send({
      type: 'hello',
      version: PROTOCOL,
      applicant: { ...service.applicant, contact: server.contact },
    });
    const passOn = (): void => void send({ type: 'signal', name: String(signal.reason) });
    if (signal.aborted) passOn();
    else signal.addEventListener('abort', passOn);

    let peers: Peers | undefined;
    for await (const content of coordinator.messages()) {
      const message = toRank.safeParse(content).data;
      if (message?.type === 'goodbye') return;
      if (message?.type === 'refused')
        throw new (peers ? Failure : InputError)(`this rank was turned away: ${message.reason}.`);
      if (message?.type === 'ping') await send({ type: 'pong', ...times() });
      if (message?.type === 'welcome') {
        const stamp = { epoch, formation: message.formation };
        const own = links.enter(stamp, message.place, message.contacts);
        const watched = (peers = stopwatch.watch(own));
        // It ends with the formation.
        hearRelayed(own, (call, reply) => answer(stamp, watched, call, reply)).catch(
          () => undefined,
        );
      }
      if (message?.type === 'call' && peers) {
        const stamp = { epoch, formation: message.formation };
        answer(stamp, peers, message, (value) =>
          send({ type: 'reply', ...stamp, value, cpuSeconds: cpuSeconds(), ...times() }),
        );
      }
    }
  };
  const orphaned = async (): Promise<never> => {
    await coordinator.broken;
    await sleep(200); // a goodbye may still be in the queue
    throw new Orphaned('this rank has lost its coordinator.');
  };
  await Promise.race([converse(), orphaned(), links.listen()]);
}
