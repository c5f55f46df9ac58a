/** Exact thermal averages of one sample, by enumerating its states. It shares no code with the engine. */
export function enumerate(model, sample = 0) {
  const { sites, ends, offset } = model;
  const couplings = model.couplings(sample);
  const energies = new Float64Array(2 ** sites).fill(offset);
  for (let state = 0; state < energies.length; state++) {
    for (let bond = 0; bond < couplings.length; bond++) {
      const unlike = ((state >> ends[2 * bond]) ^ (state >> ends[2 * bond + 1])) & 1;
      energies[state] += unlike ? couplings[bond] : -couplings[bond];
    }
  }
  const ground = energies.reduce((a, b) => Math.min(a, b));
  const meanSpin = energies.map(
    (_, state) => 1 - (2 * (state.toString(2).split('1').length - 1)) / sites,
  );

  const linkOverlaps = energies.map((_, state) => {
    let unlike = 0;
    for (let bond = 0; bond < model.links; bond++)
      unlike += ((state >> ends[2 * bond]) ^ (state >> ends[2 * bond + 1])) & 1;
    return 1 - (2 * unlike) / model.links;
  });

  function chancesAt(beta) {
    const weights = energies.map((energy) => Math.exp(-beta * (energy - ground)));
    const z = weights.reduce((a, b) => a + b);
    const p = weights.map((weight) => weight / z);
    const mean = (chances, value) => chances.reduce((sum, x, state) => sum + x * value(state), 0);
    // The chance that two independent replicas differ on just these sites.
    const differences = hadamard(hadamard(p.slice()).map((x) => (x * x) / p.length));
    return { p, differences, mean, logZ: Math.log(z) - beta * ground };
  }

  function at(beta) {
    const { p, differences, mean, logZ } = chancesAt(beta);
    const energy = mean(p, (state) => energies[state]);
    return {
      energy_per_spin: energy / sites,
      specific_heat: (beta ** 2 * mean(p, (state) => (energies[state] - energy) ** 2)) / sites,
      log_z: logZ,
      entropy_per_spin: (logZ + beta * energy) / sites,
      magnetization: mean(p, (state) => meanSpin[state]),
      abs_magnetization: mean(p, (state) => Math.abs(meanSpin[state])),
      q2: mean(differences, (state) => meanSpin[state] ** 2),
      q4: mean(differences, (state) => meanSpin[state] ** 4),
      link_overlap: mean(differences, (state) => linkOverlaps[state]),
    };
  }

  /** The rest of what a method reports. `shape` is that of a periodic lattice. */
  function moreAt(beta, shape) {
    const { p, differences, mean } = chancesAt(beta);
    const { q2, q4, abs_magnetization } = at(beta);
    const [m2, m4] = [2, 4].map((power) => mean(p, (state) => meanSpin[state] ** power));
    const side = Math.max(...shape);
    const strides = shape.flatMap((own, axis) =>
      own === side ? shape.slice(0, axis).reduce((a, b) => a * b, 1) : [],
    );
    const power = (state, stride) => {
      let [re, im] = [0, 0];
      for (let site = 0; site < sites; site++) {
        const [q, angle] = [
          1 - 2 * ((state >> site) & 1),
          (2 * Math.PI * Math.floor(site / stride)) / side,
        ];
        re += q * Math.cos(angle);
        im += q * Math.sin(angle);
      }
      return (re * re + im * im) / sites;
    };
    const chi_sg_kmin = mean(
      differences,
      (state) => strides.reduce((sum, stride) => sum + power(state, stride), 0) / strides.length,
    );
    const p_q = Array(sites + 1).fill(0);
    differences.forEach(
      (chance, state) => (p_q[Math.round((sites * (1 + meanSpin[state])) / 2)] += chance),
    );
    return {
      susceptibility: beta * sites * (m2 - abs_magnetization ** 2),
      binder_m: (3 - m4 / m2 ** 2) / 2,
      binder_q: (3 - q4 / q2 ** 2) / 2,
      chi_sg: sites * q2,
      chi_sg_kmin,
      xi_over_l: Math.sqrt((sites * q2) / chi_sg_kmin - 1) / (2 * side * Math.sin(Math.PI / side)),
      p_q,
    };
  }

  /** ⟨m^power⟩ */
  function moment(beta, power) {
    const { p, mean } = chancesAt(beta);
    return mean(p, (state) => meanSpin[state] ** power);
  }
  return { ground, energies, at, moreAt, moment };
}

function hadamard(values) {
  for (let width = 1; width < values.length; width *= 2) {
    for (let k = 0; k < values.length; k++) {
      if (k & width) continue;
      const [a, b] = [values[k], values[k + width]];
      values[k] = a + b;
      values[k + width] = a - b;
    }
  }
  return values;
}

/** ln Z of the periodic L × L ferromagnet (Kaufman 1949). */
function kaufmanLogZ(side, beta) {
  const gamma = (k) =>
    k === 0
      ? 2 * beta + Math.log(Math.tanh(beta))
      : Math.acosh(Math.cosh(2 * beta) / Math.tanh(2 * beta) - Math.cos((Math.PI * k) / side));
  let total = 0;
  for (const parity of [0, 1]) {
    for (const f of [Math.cosh, Math.sinh]) {
      let product = 1;
      for (let r = 0; r < side; r++) product *= 2 * f((side * gamma(2 * r + parity)) / 2);
      total += product;
    }
  }
  return Math.log(total / 2) + ((side * side) / 2) * Math.log(2 * Math.sinh(2 * beta));
}

export function squareFerromagnet(side, beta) {
  const h = 1e-4;
  const [below, here, above] = [beta - h, beta, beta + h].map((b) => kaufmanLogZ(side, b));
  return {
    log_z: here,
    energy_per_spin: (below - above) / (2 * h) / side ** 2,
    specific_heat: (beta ** 2 * (above - 2 * here + below)) / h ** 2 / side ** 2,
  };
}

export const CRITICAL_BETA = Math.log(1 + Math.SQRT2) / 2;
