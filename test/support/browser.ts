import { spawnSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, expect } from 'vitest';
import { need } from './expectations.js';

let browser;
afterAll(async () => (await browser)?.close());

/** Opens a file in Chromium, and expects it to raise no error and to ask for nothing but itself. */
export async function visit(path, context) {
  need(['chromium', '--version'], context);
  const found = spawnSync('sh', ['-c', 'command -v chromium'], { encoding: 'utf8' });
  browser ??= chromium.launch({ executablePath: found.stdout.trim() });
  // The page's own policy would hide a request or a script that should never be in it.
  const page = await (await browser).newPage({ offline: true, bypassCSP: true });
  const [faults, requests] = [[], []];
  page.on('console', (message) => faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('request', (request) => requests.push(request.url()));
  const url = pathToFileURL(path).href;
  await page.goto(url);
  expect(faults).toEqual([]);
  expect(requests).toEqual([url]);
  return page;
}

/** The labels that reach out of their plot, or run into another label. */
export function strayLabels(page) {
  return page.evaluate(() =>
    [...globalThis.document.querySelectorAll('svg')].flatMap((svg) => {
      const frame = svg.getBoundingClientRect();
      const labels = [...svg.querySelectorAll('text:not([opacity="0"])')];
      const boxes = labels.map((label) => label.getBoundingClientRect());
      const isOutside = (a) =>
        a.left < frame.left ||
        a.right > frame.right ||
        a.top < frame.top ||
        a.bottom > frame.bottom;
      const meet = (a, b) =>
        a !== b &&
        a.left < b.right &&
        b.left < a.right &&
        a.top + 3 < b.bottom &&
        b.top + 3 < a.bottom;
      return labels
        .filter((_, k) => isOutside(boxes[k]) || boxes.some((other) => meet(boxes[k], other)))
        .map((label) => label.textContent);
    }),
  );
}
