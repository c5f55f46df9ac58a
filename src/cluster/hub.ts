import { setTimeout as sleep } from 'node:timers/promises';
import { range } from '../base/math.js';
import { now } from '../base/process.js';
import type { Caller } from './collectives.js';
import { Mailbox } from './mailbox.js';
import {
  fromRemoteError,
  toCoordinator,
  type Formation,
  type ToCoordinator,
  type ToRank,
} from './messages.js';
import { patience } from './network.js';
import { Roster, type Member } from './roster.js';
import type { Contact, Server } from './sockets.js';

/** A rank's main thread may be busy this many times longer than its process may be silent. */
const HANG_FACTOR = 40;

/** With many ranks, rolls are called less often, so that they stay a small part of the work. */
const ROLL_MS_PER_RANK = 10;

/** Ends the call in flight. The ranks that are left can `form` anew. */
export class RankLost extends Error {}

export interface HubEvents {
  lost(member: Member, why: string, during: string): void;
  refused(reason: string): void;
  /** A rank was sent a signal to stop. */
  signal(name: string): void;
}

/** The coordinator's end of the cluster. */
export class Hub implements Caller {
  /** The wall time spent waiting for each kind of call. */
  readonly callSeconds: Record<string, number> = {};
  readonly roster: Roster;
  private current: Formation & { members: Member[] };
  private mailbox = new Mailbox<Member>();
  /** Both ends of each that was reported in this formation. */
  private brokenLinks: Member[] = [];
  private lastCall = 'start';
  private readonly rollMs: number;
  private readonly timer: NodeJS.Timeout;

  constructor(
    private readonly server: Server,
    epoch: number,
    private readonly expected: number,
    private readonly events: HubEvents,
  ) {
    this.roster = new Roster(expected);
    this.current = { epoch, formation: 0, members: [] };
    const guard = (work: Promise<void>): void =>
      void work.catch((error: unknown) => this.mailbox.fail(error as Error));
    guard(this.listen());
    // The route of a client that has left closes a moment after the event.
    server.onDisconnect(() => guard(sleep(20).then(() => this.callRoll())));
    this.rollMs = Math.max(Math.min(1000, patience()), ROLL_MS_PER_RANK * expected);
    this.timer = setInterval(() => guard(this.callRoll()), this.rollMs);
  }

  get size(): number {
    return this.current.members.length;
  }

  private async listen(): Promise<void> {
    for await (const [route, content] of this.server.messages()) {
      const message = toCoordinator.safeParse(content).data;
      const member = this.roster.at(route);
      if (message && member) this.hear(member, message);
      else if (message?.type === 'hello') {
        const reason = this.roster.admit(route, message.version, message.applicant);
        if (reason === undefined) continue;
        this.events.refused(reason);
        await this.server.send(route, { type: 'refused', reason } satisfies ToRank);
      }
    }
  }

  private hear(member: Member, message: ToCoordinator): void {
    const { current } = this;
    member.unanswered = 0;
    member.lastHeard = now();
    for (const [name, seconds] of 'lap' in message ? message.lap : [])
      member.workSeconds.set(name, (member.workSeconds.get(name) ?? 0) + seconds);
    if ('lap' in message) member.busySeconds = message.busySeconds;
    if (message.type === 'signal') this.events.signal(message.name);
    if (
      !('formation' in message) ||
      message.epoch !== current.epoch ||
      message.formation !== current.formation
    )
      return;
    if (message.type === 'reply') {
      member.cpuSeconds = message.cpuSeconds;
      this.mailbox.put(member, message.value);
    } else if (message.type === 'error') {
      // Other ranks may be waiting for this one, so their replies are not waited for.
      this.mailbox.fail(fromRemoteError(message.error, member.rank));
    } else {
      // Most often its peer is about to be found lost. If not, the rank in most broken links goes.
      const { brokenLinks } = this;
      brokenLinks.push(member, current.members[message.place]);
      const blame = (): void => {
        const count = (one: Member): number => brokenLinks.filter((other) => other === one).length;
        const worst = brokenLinks.reduce((a, b) => (count(b) > count(a) ? b : a));
        if (this.current === current)
          this.drop(worst, 'it and other ranks cannot reach each other');
      };
      setTimeout(blame, 2 * patience()).unref();
    }
  }

  private async callRoll(): Promise<void> {
    for (const member of this.roster.members) {
      // Counted in rolls, not by the clock, which also runs while this process is busy or stopped.
      member.unanswered++;
      if (member.unanswered * this.rollMs > HANG_FACTOR * patience()) this.drop(member, 'it hangs');
      else await this.send(member, { type: 'ping' });
    }
  }

  private async send(member: Member, message: ToRank): Promise<void> {
    if (!(await this.server.send(member.route, message)))
      this.drop(member, 'it has died or been cut off');
  }

  private drop(member: Member, why: string): void {
    if (!this.roster.remove(member)) return;
    void this.server.send(member.route, {
      type: 'refused',
      reason: `it was given up for lost: ${why}`,
    } satisfies ToRank);
    this.events.lost(member, why, this.lastCall);
    this.mailbox.fail(new RankLost());
  }

  /** Waits for the ranks: until all have come, or none for `seconds`, or `hopeless` says so. */
  async gather(seconds: number, hopeless: (joined: Member[]) => boolean): Promise<void> {
    const { roster } = this;
    const waiting = (): boolean =>
      roster.members.length + roster.lost.length < this.expected &&
      now() - roster.lastArrival < seconds;
    while (waiting() && !hopeless([...roster.members, ...roster.lost])) await sleep(5);
    roster.close();
  }

  /** Starts a new formation of the ranks that are left, and tells them of each other. */
  async form(): Promise<Member[]> {
    const members = [...this.roster.members];
    const stamp = { epoch: this.current.epoch, formation: this.current.formation + 1 };
    const contacts: Contact[] = members.map(({ contact }) => contact);
    this.current = { ...stamp, members };
    this.mailbox = new Mailbox();
    this.brokenLinks = [];
    for (const [place, member] of members.entries())
      await this.send(member, { type: 'welcome', ...stamp, place, contacts });
    return members;
  }

  async call(
    name: string,
    request: (rank: number) => unknown,
    ranks = range(this.size),
  ): Promise<unknown[]> {
    const start = now();
    const { members, ...stamp } = this.current;
    this.lastCall = name;
    for (const rank of ranks)
      await this.send(members[rank], { type: 'call', ...stamp, name, request: request(rank) });
    const replies = await Promise.all(ranks.map((rank) => this.mailbox.take(members[rank])));
    this.callSeconds[name] = (this.callSeconds[name] ?? 0) + now() - start;
    return replies;
  }

  /** Sends the ranks home. */
  async dismiss(): Promise<void> {
    clearInterval(this.timer);
    for (const member of this.roster.members) {
      this.roster.forget(member);
      await this.server.send(member.route, { type: 'goodbye' } satisfies ToRank);
    }
  }
}
