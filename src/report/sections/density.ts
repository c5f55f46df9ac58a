import { chart } from '../plot/chart.js';
import { pointAt } from '../rows.js';
import type { Section } from '../section.js';
import { bySubject } from '../series.js';
import type { Subject } from '../subject.js';

export function density(subjects: Subject[]): Section {
  const series = bySubject(subjects, ({ analysis: { density_of_states, spins } }) => {
    const points = (density_of_states?.rows ?? []).map(({ energy, log_g }) =>
      pointAt(energy / spins, log_g, spins),
    );
    return points.length > 100 ? { curve: points } : { points };
  });
  const all = subjects.flatMap(({ analysis }) => analysis.density_of_states ?? []);
  const isShifted = all.some(({ absolute }) => !absolute);
  const notes = [
    isShifted && 'Without a temperature at $β$ = 0, ln $g$ is known only up to a constant.',
    all.some(({ level_spacing }) => !level_spacing)
      ? 'Where energies are continuous, $g$ counts states per unit of energy.'
      : 'Here $g$ is the number of states of a level.',
  ];
  const spec = chart({
    x: { title: 'Energy per spin $E/N$' },
    y: { title: `\${ln} g(E) / N$${isShifted ? ' + constant' : ''}` },
    series,
  });
  const title = 'Density of states';
  return {
    title,
    figures: [{ name: 'density-of-states', title, caption: notes.filter(Boolean).join(' '), spec }],
  };
}
