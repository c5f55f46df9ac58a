import { VERSION } from '../base/package.js';
import { now } from '../base/process.js';
import { STREAM_VERSION } from '../random/streams.js';
import { applicantOf, type Applicant } from './messages.js';

/** Ranks and their coordinator must agree on this. */
export const PROTOCOL = `lehr ${VERSION} with streams ${STREAM_VERSION}`;

export interface Member extends Applicant {
  /** Its name in logs and messages. Its place in a formation changes when others are lost. */
  rank: number;
  route: Buffer;
  /** Pings since it was last heard from. */
  unanswered: number;
  cpuSeconds: number;
  /** Its own work on each kind of call. */
  workSeconds: Map<string, number>;
  /** The time of the kernels on its device, if it has one. */
  busySeconds?: number;
  joined: number;
  lastHeard: number;
}

/** Who has joined a coordinator. */
export class Roster {
  /** By rank, once the doors are closed. */
  members: Member[] = [];
  readonly lost: Member[] = [];
  lastArrival = now();
  private isOpen = true;
  private readonly byRoute = new Map<string, Member>();

  constructor(private readonly expected: number) {}

  /** Lets a rank in, or says why not. */
  admit(route: Buffer, version: string, given: unknown): string | undefined {
    if (version !== PROTOCOL)
      return `this is ${version}, and the coordinator ${PROTOCOL}. Use one installation for all`;
    const applicant = applicantOf(given);
    if (!applicant) return 'its hello was malformed';
    if (!this.isOpen || this.members.length >= this.expected) return 'the job has begun without it';
    if (this.members.some(({ rank }) => rank === applicant.rank))
      return `rank ${applicant.rank} has already joined`;

    const member = {
      ...applicant,
      rank: applicant.rank ?? -1,
      route,
      unanswered: 0,
      cpuSeconds: 0,
      workSeconds: new Map<string, number>(),
      joined: now(),
      lastHeard: now(),
    };
    this.members.push(member);
    this.byRoute.set(route.toString('hex'), member);
    this.lastArrival = now();
    return undefined;
  }

  /** Ranks that came with no number get the lowest free ones. */
  close(): void {
    this.isOpen = false;
    const taken = new Set(this.members.map(({ rank }) => rank));
    let free = 0;
    for (const member of this.members.filter(({ rank }) => rank < 0)) {
      while (taken.has(free)) free++;
      member.rank = free++;
    }
    this.members.sort((a, b) => a.rank - b.rank);
  }

  at(route: Buffer): Member | undefined {
    return this.byRoute.get(route.toString('hex'));
  }

  /** Stops hearing a member. False if that was already so. */
  forget(member: Member): boolean {
    return this.byRoute.delete(member.route.toString('hex'));
  }

  remove(member: Member): boolean {
    if (!this.forget(member)) return false;
    this.members = this.members.filter((other) => other !== member);
    this.lost.push(member);
    return true;
  }
}
