import { spawn, type ChildProcess } from 'node:child_process';

/** How long a rank has to exit by itself before it is killed. */
const GRACE_MS = 1000;

/**
 * Rank processes that the coordinator starts. Each finds its ticket in LEHR_TICKET, and exits when
 * its standard input closes, which happens however the coordinator ends.
 */
export class LocalRanks {
  /** How each has ended, if it has. */
  readonly fates: (string | undefined)[];
  private readonly children: ChildProcess[];
  private readonly exits: Promise<void>[];

  /** `hear` gets what they write to standard error, which is otherwise this process's own. */
  constructor(program: string, tickets: object[], hear?: (text: string) => void) {
    this.fates = tickets.map(() => undefined);
    this.children = tickets.map((ticket) =>
      spawn(process.execPath, [program], {
        stdio: ['pipe', 'ignore', hear ? 'pipe' : 'inherit'],
        env: {
          ...process.env,
          LEHR_TICKET: JSON.stringify(ticket),
        },
      }),
    );
    if (hear) for (const { stderr } of this.children) stderr?.setEncoding('utf8').on('data', hear);
    this.exits = this.children.map(async (child, k) => {
      this.fates[k] = await new Promise<string>((resolve) => {
        child.on('error', (error) => resolve(`could not start: ${error.message}`));
        child.on('exit', (status, signal) =>
          resolve(signal ? `was ended by ${signal}` : `exited with status ${status}`),
        );
      });
    });
  }

  /** One that was given up for lost may be frozen, and would hold its memory. */
  kill(k: number): void {
    this.children.at(k)?.kill('SIGKILL');
  }

  async stop(): Promise<void> {
    for (const child of this.children) child.stdin?.destroy();
    const timer = setTimeout(() => this.children.forEach((_, k) => this.kill(k)), GRACE_MS);
    await Promise.all(this.exits);
    clearTimeout(timer);
  }
}
