// Exact diagonalisation of H = Σ S·S′ for a few spins ½, one sector of total Sᶻ at a time.

/** Jacobi's rotations. Row k of `vectors` belongs to `values[k]`. */
function diagonalise(matrix) {
  const vectors = matrix.map((row, k) => row.map((_, j) => Number(j === k)));
  const size = matrix.length;
  for (let settled = false; !settled;) {
    settled = true;
    for (let p = 0; p < size; p++) {
      for (let q = 0; q < p; q++) {
        if (Math.abs(matrix[p][q]) < 1e-11) continue;
        settled = false;
        const angle = Math.atan((2 * matrix[p][q]) / (matrix[q][q] - matrix[p][p])) / 2;
        const [c, s] = [Math.cos(angle), Math.sin(angle)];
        for (const { [p]: a, [q]: b } of [matrix, vectors]) {
          for (let k = 0; k < size; k++) {
            const old = a[k];
            a[k] = c * old - s * b[k];
            b[k] = s * old + c * b[k];
          }
        }
        for (const row of matrix) {
          const old = row[p];
          row[p] = c * old - s * row[q];
          row[q] = s * old + c * row[q];
        }
      }
    }
  }
  return { values: matrix.map((row, k) => row[k]), vectors };
}

/** Sites as coordinates, and bonds as pairs of their numbers. */
function latticeOf(shape, boundary) {
  const points = shape.reduce(
    (some, side) => some.flatMap((point) => Array.from({ length: side }, (_, x) => [...point, x])),
    [[]],
  );
  const bonds = points.flatMap((point, i) =>
    shape.flatMap((side, axis) => {
      const x = boundary === 'open' ? point[axis] + 1 : (point[axis] + 1) % side;
      const j = points.map(String).indexOf(String(point.with(axis, x)));
      return j < 0 || j === i ? [] : [[i, j]];
    }),
  );
  return { signs: points.map((point) => (-1) ** point.reduce((a, b) => a + b)), bonds };
}

/** Gives the thermal averages as a function of β. */
export function exactQuantum({ shape, boundary = 'periodic' }) {
  const { signs, bonds } = latticeOf(shape, boundary);
  const sites = signs.length;
  const spin = (bits, i) => ((bits >> i) & 1) - 0.5;
  const uniform = (bits) => signs.reduce((sum, _, i) => sum + spin(bits, i), 0);
  const staggered = (bits) => signs.reduce((sum, sign, i) => sum + sign * spin(bits, i), 0);
  const all = Array.from({ length: 2 ** sites }, (_, bits) => bits);
  const levels = [];
  for (let m = -sites / 2; m <= sites / 2; m++) {
    const basis = all.filter((bits) => uniform(bits) === m);
    const matrix = basis.map((bits, k) => {
      const row = new Float64Array(basis.length);
      for (const [i, j] of bonds) {
        row[k] += spin(bits, i) * spin(bits, j);
        if (spin(bits, i) !== spin(bits, j)) row[basis.indexOf(bits ^ (1 << i) ^ (1 << j))] += 0.5;
      }
      return row;
    });
    const { values, vectors } = diagonalise(matrix);
    const moments = basis.map(staggered);
    values.forEach((energy, k) => {
      const order = vectors[k].reduce((sum, part, b) => sum + (part * moments[b]) ** 2, 0);
      levels.push({ energy, m, order });
    });
  }
  const ground = Math.min(...levels.map((level) => level.energy));
  return (beta) => {
    const weight = (level) => Math.exp(beta * (ground - level.energy));
    const trace = (of) => levels.reduce((sum, level) => sum + of(level) * weight(level), 0);
    const mean = (of) => trace(of) / trace(() => 1);
    const energy = mean((level) => level.energy);
    return {
      energy_per_spin: energy / sites,
      specific_heat: (beta ** 2 * mean((level) => (level.energy - energy) ** 2)) / sites,
      uniform_susceptibility: (beta * mean((level) => level.m ** 2)) / sites,
      staggered_structure_factor: mean((level) => level.order) / sites,
    };
  };
}
