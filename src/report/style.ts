export const STYLE = `
:root { color-scheme: light; --good: #00694d; --caution: #8a5a00; --bad: #b3300a; --line: #d5d5d5; --quiet: #555; }
body { margin: 0 auto; padding: 20px 24px 48px; max-width: 1320px; background: white; color: #1a1a1a;
  font: 15px/1.45 Helvetica, Arial, "Liberation Sans", sans-serif; }
h1 { margin: 0 0 12px; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 32px 0 12px; padding-bottom: 4px; border-bottom: 1px solid var(--line); font-size: 19px; }
sub, sup { line-height: 0; }
code { padding: 0 3px; background: #f1f1f1; overflow-wrap: anywhere; }
nav { display: flex; flex-wrap: wrap; gap: 2px 20px; margin-top: 16px; }
a { color: #0060a0; }
summary { margin: 6px 0; color: #0060a0; cursor: pointer; overflow-wrap: anywhere; }
footer, .aside { color: var(--quiet); font-size: 13px; }
footer { margin-top: 32px; }

.good { --tone: var(--good); --wash: #eef8f3; }
.caution, .unfinished { --tone: var(--caution); --wash: #fff8e6; }
.bad { --tone: var(--bad); --wash: #fdf0ec; }
.note { --tone: var(--quiet); }
#verdict { padding: 14px 20px 4px; border-left: 6px solid var(--tone); background: var(--wash); }
#verdict h2 { margin: 0; border: 0; font-size: 21px; font-weight: normal; }
#verdict h2 strong { color: var(--tone); }
#verdict ul { margin: 8px 0; padding: 0; list-style: none; }
#verdict li { display: flex; gap: 10px; align-items: baseline; margin: 6px 0; overflow-wrap: anywhere; }
.tag { flex: 0 0 84px; border-radius: 3px; background: var(--tone); color: white; font-size: 13px; text-align: center; }
.mend { display: block; }
.fails { color: var(--bad); }

.figures { display: grid; gap: 18px 12px; grid-template-columns: repeat(auto-fill, minmax(min(390px, 100%), 1fr)); }
figure { margin: 0; break-inside: avoid; }
figure svg { display: block; max-width: 100%; height: auto; }
figcaption { max-width: 400px; padding: 0 10px; color: var(--quiet); font-size: 13px; }
figcaption code { white-space: nowrap; }
figcaption b { color: #1a1a1a; }

.scroll { margin: 12px 0; overflow-x: auto; }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums; }
th, td { padding: 3px 18px 3px 0; border-bottom: 1px solid var(--line); text-align: left; }
.numbers th, .numbers td { text-align: right; white-space: nowrap; }
.numbers th:first-child, .numbers td:first-child { text-align: left; }
@media print { nav { display: none; } .tag, #verdict { print-color-adjust: exact; } h2 { break-after: avoid; } }
`;
