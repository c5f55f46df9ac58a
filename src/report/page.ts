import { VERSION } from '../base/package.js';
import { Markup, markup, type Content } from './html.js';
import { typeset } from './notation.js';
import { SIGNATURE } from './output.js';
import type { Figure } from './section.js';
import { STYLE } from './style.js';

export interface DrawnSection {
  title: string;
  figures: (Figure & { svg: string })[];
  tables: Content[];
}

/** The page has no script and fetches nothing; this has the browser hold it to that. */
const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";

function idOf({ title }: DrawnSection): string {
  return title.toLowerCase().replace(/\W+/g, '-');
}

function figureOf({ name, title, caption, svg }: DrawnSection['figures'][number]): Markup {
  const words = markup`<b>${typeset(title)}.</b> ${typeset(caption).replaceAll(' = ', '\u00a0=\u00a0')} <code>${name}.svg</code>`;
  return markup`<figure id="figure-${name}">${new Markup(svg)}<figcaption>${words}</figcaption></figure>\n`;
}

function sectionOf(section: DrawnSection): Markup {
  const { title, figures, tables } = section;
  return markup`<section id="${idOf(section)}"><h2>${title}</h2>
<div class="figures">${figures.map(figureOf)}</div>${tables}</section>\n`;
}

export function pageOf(
  title: string,
  verdict: Markup,
  sections: DrawnSection[],
  folder: string,
): string {
  const links = sections.map((section) => markup`<a href="#${idOf(section)}">${section.title}</a>`);
  return markup`<!doctype html>
${new Markup(SIGNATURE)}
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
${verdict}
<nav>${links}</nav>
${sections.map(sectionOf)}
<footer>Error bars and bands are one standard deviation; 1.234(56) means 1.234 ± 0.056.
The figures are also saved in <code>${folder}</code>. Made by lehr ${VERSION}.</footer>
</body>
</html>
`.source;
}
