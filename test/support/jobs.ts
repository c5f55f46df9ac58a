/** Population annealing of a cubic ±J glass, over `count` values of β from 0 to `to`. */
export function annealedGlass(side, { to, count, ...method }) {
  return {
    seed: 1,
    model: { shape: [side, side, side], couplings: 'bimodal' },
    method: { name: 'population-annealing', ...method, betas: { from: 0, to, count } },
  };
}
