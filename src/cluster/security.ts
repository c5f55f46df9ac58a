// Clusters are shared, so every socket uses CURVE with the job's own keys.

import { setTimeout as sleep } from 'node:timers/promises';
import { curveKeyPair, Reply } from 'zeromq';
import { codeOf } from '../base/errors.js';

export type Secret = Record<'server' | 'client', { publicKey: string; secretKey: string }>;

export function newSecret(): Secret {
  return { server: curveKeyPair(), client: curveKeyPair() };
}

export function clientOptions({
  server,
  client,
}: Secret): Record<'curveServerKey' | 'curvePublicKey' | 'curveSecretKey', string> {
  return {
    curveServerKey: server.publicKey,
    curvePublicKey: client.publicKey,
    curveSecretKey: client.secretKey,
  };
}

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';

/** ZeroMQ hands keys out in this encoding, but shows a peer's key as bytes. */
function toZ85(bytes: Buffer): string {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    for (let unit = 85 * 85 * 85 * 85; unit >= 1; unit /= 85)
      text += Z85[Math.floor(bytes.readUInt32BE(at) / unit) % 85];
  }
  return text;
}

/** The client key that each open server accepts, by its ZAP domain. A process has one gatekeeper. */
const admitted = new Map<string, string>();
let gatekeeper: { socket: Reply; bound: Promise<void> } | undefined;

/** ZeroMQ closes a socket on a thread of its own, so the last job's gatekeeper may not have left yet. */
async function takeGate(socket: Reply): Promise<void> {
  for (let tries = 1000; ; tries--) {
    try {
      return await socket.bind('inproc://zeromq.zap.01');
    } catch (error) {
      if (codeOf(error) !== 'EADDRINUSE' || tries === 0) throw error;
      await sleep(2);
    }
  }
}

async function keepGate(socket: Reply): Promise<void> {
  for await (const [version, request, domain, , , , key] of socket) {
    const known = key !== undefined && admitted.get(domain.toString()) === toZ85(key);
    await socket.send([version, request, known ? '200' : '400', '', '', '']);
  }
}

export interface Gate {
  options: {
    curveServer: boolean;
    curveSecretKey: string;
    zapDomain: string;
    zapEnforceDomain: boolean;
  };
  close(): void;
}

/** Options for a server that lets in the job's client key alone. CURVE by itself lets in any. */
export async function openGate({ server, client }: Secret, domain: string): Promise<Gate> {
  admitted.set(domain, client.publicKey);
  if (!gatekeeper) {
    const socket = new Reply({ linger: 0 });
    gatekeeper = { socket, bound: takeGate(socket) };
    // Should it fail, handshakes do too: the gate stays shut.
    gatekeeper.bound.then(() => keepGate(socket)).catch(() => undefined);
  }
  await gatekeeper.bound;
  return {
    options: {
      curveServer: true,
      curveSecretKey: server.secretKey,
      zapDomain: domain,
      zapEnforceDomain: true,
    },
    close() {
      admitted.delete(domain);
      if (admitted.size > 0) return;
      gatekeeper?.socket.close();
      gatekeeper = undefined;
    },
  };
}
