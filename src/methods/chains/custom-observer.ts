import type { CustomEngine } from '../../engine/backends/custom-engine.js';
import type { Passes } from '../../engine/engine.js';
import { onHost } from '../../engine/host-compute.js';
import type { Observer } from './observer.js';
import { Recorder } from './recorder.js';
import type { Share } from './share.js';

/** Notes what a custom model measures. */
export class CustomObserver implements Observer {
  readonly recorder: Recorder;
  readonly tallies = { width: 0, sums: new Float64Array(0) };

  constructor(
    private readonly share: Share,
    private readonly engine: CustomEngine,
  ) {
    this.recorder = new Recorder(share);
  }

  sweep(passes: Passes): Promise<void> {
    return this.engine.sweep(passes);
  }

  async measure(step: number): Promise<void> {
    const { recorder, engine } = this;
    const { cells, plan } = this.share;
    const { copies } = plan;
    // Only the energy is followed through the warm-up.
    const values = step < plan.warmupSteps ? undefined : await engine.measure();
    const width = engine.model.measured.length;
    const { energies } = engine;
    const notes = onHost(recorder.notes);
    const { noteWidth } = recorder;
    const first = recorder.placeFor(step);
    for (let cell = 0, slot = 0; cell < cells; cell++) {
      for (let copy = 0; copy < copies; copy++, slot++) {
        const at = first + cell * noteWidth + copy;
        notes[at] = energies[slot];
        if (!values) continue;
        for (let k = 0; k < width; k++) notes[at + (1 + k) * copies] = values[slot * width + k];
      }
    }
  }
}
