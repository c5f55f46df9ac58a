// Markup that is safe by construction: whatever goes into a template is text, unless it is `Markup`.

import { stretchesOf } from './notation.js';

export class Markup {
  constructor(readonly source: string) {}
}

export type Content = string | number | Markup | false | undefined | Content[];

export function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (content === false || content === undefined) return '';
  const stretches = stretchesOf(String(content)).map(({ text, level, italic }) => {
    const inner = italic ? `<i>${escape(text)}</i>` : escape(text);
    return level === 'base' ? inner : `<${level}>${inner}</${level}>`;
  });
  return stretches.join('');
}

export function markup(parts: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(parts.map((part, k) => part + sourceOf(values[k])).join(''));
}

/** `kind` is its class: columns of numbers are set to the right. */
export function table(head: Content[], rows: Content[][], kind: 'numbers' | 'words'): Markup {
  const lines = rows.map(
    (row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  const titles = head.map((title) => markup`<th>${title}</th>`);
  return markup`<div class="scroll"><table class="${kind}"><thead><tr>${titles}</tr></thead>\n<tbody>${lines}</tbody></table></div>\n`;
}

export function folded(summary: Content, content: Content): Markup {
  return markup`<details><summary>${summary}</summary>${content}</details>\n`;
}
