// Exact answers for the Potts, O(n) and lattice-gas kinds. Nothing here comes from src/.

const upTo = (length) => [...Array(length).keys()];
const total = (values) => values.reduce((a, b) => a + b, 0);

/** Each site's coordinates, the first running fastest. */
export function pointsOf(shape) {
  return shape.reduce(
    (points, side) => upTo(side).flatMap((x) => points.map((point) => [...point, x])),
    [[]],
  );
}

/** The pairs of sites that are one of the `steps` apart. */
export function pairsOf({ shape, boundary = 'periodic' }, steps) {
  const points = pointsOf(shape);
  const names = points.map(String);
  const wrap = (x, axis) => (boundary === 'periodic' ? x % shape[axis] : x);
  return steps
    .flatMap((step) =>
      points.map((point, i) => [
        i,
        names.indexOf(String(point.map((x, a) => wrap(x + step[a], a)))),
      ]),
    )
    .filter(([i, j]) => j >= 0 && i !== j);
}

export function bondsOf(model) {
  const { lattice, shape } = model;
  if (lattice === 'complete') return upTo(shape[0]).flatMap((i) => upTo(i).map((j) => [i, j]));
  const axes = shape.map((_, axis) => shape.map((_, other) => Number(axis === other)));
  return pairsOf(model, lattice === 'triangular' ? [...axes, [1, 1]] : axes);
}

/** From the energy and other numbers of every state, to their thermal means. */
function ensemble(states, sites) {
  return (beta) => {
    const weights = states.map(({ energy }) => Math.exp(-beta * energy));
    const z = total(weights);
    const mean = (of) => total(states.map((state, k) => weights[k] * of(state))) / z;
    const means = Object.fromEntries(
      Object.keys(states[0]).map((name) => [name, mean((state) => state[name])]),
    );
    return {
      ...means,
      log_z: Math.log(z),
      energy_per_spin: means.energy / sites,
      specific_heat: (beta ** 2 * mean(({ energy }) => (energy - means.energy) ** 2)) / sites,
    };
  };
}

const digitsOf = (code, base, length) => [...code.toString(base).padStart(length, '0')].map(Number);

export function exactPotts(model) {
  const { q } = model;
  const sites = pointsOf(model.shape).length;
  const bonds = bondsOf(model);
  const coupling = model.lattice === 'complete' ? 1 / sites : 1;
  const states = upTo(q ** sites).map((code) => {
    const s = digitsOf(code, q, sites);
    // Two corners of a simplex have the scalar product −1/(q − 1).
    const products = s.map((a) => total(s.map((b) => (a === b ? 1 : -1 / (q - 1)))));
    const m2 = Math.max(0, total(products)) / sites ** 2;
    const energy = -coupling * bonds.filter(([i, j]) => s[i] === s[j]).length;
    return { energy, abs_magnetization: Math.sqrt(m2), m2, m4: m2 ** 2 };
  });
  const meansAt = ensemble(states, sites);
  return (beta) => {
    const means = meansAt(beta);
    return {
      ...means,
      susceptibility: beta * sites * (means.m2 - means.abs_magnetization ** 2),
      binder_m: 1.5 - means.m4 / (2 * means.m2 ** 2),
    };
  };
}

export function exactGas(model) {
  const { shape, particles, interaction } = model;
  const points = pointsOf(shape);
  const sites = points.length;
  const bonds = bondsOf(model);
  const side = Math.max(...shape);
  const longest = upTo(shape.length).filter((axis) => shape[axis] === side);
  const states = upTo(2 ** sites)
    .filter((code) => code.toString(2).replaceAll('0', '').length === particles)
    .map((code) => {
      const n = digitsOf(code, 2, sites);
      const factor = (phaseOf) => {
        const phases = points.filter((_, i) => n[i]).map(phaseOf);
        return (total(phases.map(Math.cos)) ** 2 + total(phases.map(Math.sin)) ** 2) / sites;
      };
      const waves = longest.map((axis) => factor((x) => (2 * Math.PI * x[axis]) / side));
      const touching = bonds.filter(([i, j]) => n[i] && n[j]).length;
      return {
        energy: interaction === 'repulsive' ? touching : -touching,
        structure_factor: total(waves) / waves.length,
        structure_factor_staggered: factor((x) => Math.PI * total(x)),
      };
    });
  return ensemble(states, sites);
}

/** The modified Bessel function I_ν(x), over (x/2)^ν / Γ(ν + 1). */
function reducedBessel(nu, x) {
  let sum = 0;
  for (let k = 1, term = 1; k < 100; term *= (x * x) / (4 * k * (k + nu)), k++) sum += term;
  return sum;
}

/** An open O(n) chain: its bonds are independent, and each has ⟨cos θ⟩ = I_{n/2}(β)/I_{n/2−1}(β). */
export function exactChain(n, sites, beta) {
  const z = reducedBessel(n / 2 - 1, beta);
  const u = ((beta / n) * reducedBessel(n / 2, beta)) / z;
  const share = (sites - 1) / sites;
  return {
    log_z: (sites - 1) * Math.log(z),
    energy_per_spin: -share * u,
    specific_heat: share * (beta ** 2 * (1 - u * u) - (n - 1) * beta * u),
    chi: total(upTo(sites).flatMap((i) => upTo(sites).map((j) => u ** Math.abs(i - j)))) / sites,
    correlation: (r) => u ** r,
  };
}

/** An XY ring, whose transfer operator has the eigenvalues I_k(β) for all whole k. */
export function exactRing(sites, beta) {
  const bessel = (k) =>
    upTo(Math.abs(k)).reduce((p, j) => (p * beta) / 2 / (j + 1), reducedBessel(Math.abs(k), beta));
  const trace = (r) =>
    total(upTo(41).map((k) => bessel(k - 20) ** (sites - r) * bessel(k - 19) ** r));
  const correlation = (r) => trace(r) / trace(0);
  return {
    energy_per_spin: -correlation(1),
    chi: total(upTo(sites).map(correlation)),
    correlation,
  };
}
