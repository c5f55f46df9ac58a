// Finds the instructions that a work-item runs for one site, in nvdisasm's listing of a kernel.

/** Each instruction, the lines of source that it was inlined from, and those that may follow it. */
function parse(listing, lines) {
  const [code, labels] = [[], new Map()];
  let [source, fresh] = ['', true];
  for (const line of listing.split('\n')) {
    const label = /^(\.L\w+):/.exec(line)?.[1];
    const number = /\/\/## File "[^"]*program\.cu", line (\d+)/.exec(line)?.[1];
    const [, guard, name, rest] = /^\s+\/\*\w+\*\/\s+(@\S+ )?\s*([\w.]+)(.*);/.exec(line) ?? [];
    if (label) labels.set(label, code.length);
    if (number) [source, fresh] = [`${fresh ? '' : source}${lines[number - 1]}\n`, false];
    if (!name) continue;
    code.push({ name, source, guarded: Boolean(guard) || /^ !?U?P\d, `/.test(rest), rest });
    fresh = true;
  }
  return code.map(({ name, source, guarded, rest }, k) => {
    // A call of a plain label is a jump.
    const target = /^(BRA|CALL)/.test(name) ? labels.get(/`\((.*)\)/.exec(rest)?.[1]) : undefined;
    const leaves = target !== undefined || /^(EXIT|RET)/.test(name);
    const goesOn = (guarded || !leaves) && k + 1 < code.length;
    const next = [...(goesOn ? [k + 1] : []), ...(target === undefined ? [] : [target])];
    return { name, source, next, calls: name.startsWith('CALL') && target === undefined };
  });
}

/** The loops, smallest first. A loop can be entered only at its head. */
function loopsOf(code) {
  const before = code.map(() => []);
  code.forEach(({ next }, k) => next.forEach((to) => before[to].push(k)));
  const loops = before.flatMap((sources, head) => {
    const body = new Set([head]);
    for (const end of sources.filter((k) => k >= head)) {
      const reached = new Set([head, end]);
      for (const k of reached) if (k !== head) before[k].forEach((from) => reached.add(from));
      if (!reached.has(0)) reached.forEach((k) => body.add(k));
    }
    return body.size > 1 ? [{ head, body }] : [];
  });
  return loops.sort((a, b) => a.body.size - b.body.size);
}

/**
 * The longest way round the loop over sites, which is the innermost one with a store that comes from a
 * line matching `call`. A loop inside it is left out if it has a line that matches `never`, or else counts
 * once if one matches `once`. Any other loop or call is an error, since it could not be counted.
 */
export function hotPath({ listing, lines }, call, { never, once }) {
  const code = parse(listing, lines);
  const isStore = ({ name, source }) => /^ST[SG]/.test(name) && call.test(source);
  const loops = loopsOf(code);
  const loop = loops.find(({ body }) => [...body].some((k) => isStore(code[k])));
  if (!loop) throw new Error(`no loop has a store from a line like ${call}`);
  const allowed = new Set(loop.body);
  for (const { head, body } of loops) {
    if (head === loop.head || !loop.body.has(head)) continue;
    const has = (pattern) => [...body].some((k) => pattern.test(code[k].source));
    if (has(never)) body.forEach((k) => allowed.delete(k));
    else if (once && has(once))
      body.forEach((k) => (code[k].next = code[k].next.filter((to) => to !== head)));
  }

  const longest = new Map();
  const from = (k) => {
    if (longest.get(k) === 'open' || code[k].calls)
      throw new Error(`the loop over sites has a loop or a call inside, at:\n${code[k].source}`);
    if (longest.has(k)) return longest.get(k);
    longest.set(k, 'open');
    const ways = code[k].next
      .filter((to) => allowed.has(to))
      .map((to) => (to === loop.head ? [] : from(to)))
      .filter(Boolean);
    // The loop may also serve another move, so a way with the store comes first.
    const rank = (way) => way.length + (way.some(isStore) ? code.length : 0);
    const [best] = ways.sort((a, b) => rank(b) - rank(a));
    return longest.set(k, best && [code[k], ...best]).get(k);
  };
  const path = from(loop.head);
  if (!path?.some(isStore))
    throw new Error('every way to the store leads through a loop that is left out');
  // A loop that is unrolled stores several sites' spins to local memory.
  const sites = path.filter((each) => isStore(each) && each.name.startsWith('STS')).length || 1;
  return { names: path.map(({ name }) => name), sites };
}
