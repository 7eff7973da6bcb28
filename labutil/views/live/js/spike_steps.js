// One neuron's step, with each spike found inside it. This follows _engine/spike_steps.py.

import { BOUND, RungeKutta } from "./runge_kutta.js";

const RESOLUTION = 1e-13; // of a spike's time as a share of its step, and of the threshold
const STEEP = 1e3; // an overshoot that large, at that resolution, is an escape to infinity
const SPIKES_A_STEP = 16; // more than this is a blow-up too
const MOST_TRIES = 200;

const isBounded = (state) => state.every((value) => Math.abs(value) < BOUND);

export class SpikeStepper {
  // `onSpike(time, before, after)` gets the states on either side of a reset, if there is one.
  constructor(tableau, size, onSpike) {
    this.method = new RungeKutta(tableau, size);
    this.onSpike = onSpike;
    this.x = new Float64Array(size);
    this.trial = new Float64Array(size);
    this.height = 0; // of the trial state above the threshold, or Infinity if its step failed
  }

  // Moves x on by dt, and returns false if it blows up.
  step(model, input, t, dt) {
    this.model = model;
    this.input = input;
    return model.reset ? this.stepWithResets(t, dt) : this.stepAndNoteSpike(t, dt);
  }

  stepAndNoteSpike(t, dt) {
    if (this.tryStep(t, dt) === Infinity) return false;
    if (this.height >= 0 && this.x[0] < this.model.threshold) {
      this.onSpike(t + this.locate(t, dt));
      this.tryStep(t, dt);
    }
    this.x.set(this.trial);
    return true;
  }

  stepWithResets(t, dt) {
    const { model, x, trial } = this;
    let left = dt;
    let spikes = 0;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      let fires = this.tryStep(t, left) >= 0;
      let part = fires ? this.locate(t, left) : left;
      if (fires && this.height > STEEP && part > 0) {
        part = this.approachEscape(t, part - RESOLUTION * left, dt);
        if (part < 0) return false;
        fires = part === 0;
      }
      if (fires) {
        const isThere = trial[0] >= model.threshold - this.tolerance();
        if (spikes++ === SPIKES_A_STEP || !isThere) return false;
        model.reset(trial, x);
        if (!isBounded(x)) return false;
        this.onSpike(t + part, trial, x);
      } else {
        x.set(trial);
      }
      if (part === left) return true;
      t += part;
      left -= part;
    }
    return false;
  }

  tolerance() {
    return RESOLUTION * (1 + Math.abs(this.model.threshold));
  }

  tryStep(t, h) {
    this.method.step(this.model, this.input, this.x, this.trial, t, h);
    this.height = isBounded(this.trial) ? this.trial[0] - this.model.threshold : Infinity;
    return this.height;
  }

  // Shortens the step of h that was just tried until it ends on the threshold, and returns it.
  // This is regula falsi with the Illinois rule, and bisection while the overshoot is wild.
  locate(t, h) {
    let below = this.x[0] - this.model.threshold;
    let above = this.height;
    let early = 0;
    let late = below < 0 ? h : 0;
    let side = 0;
    const wild = -100 * below;
    for (let tries = 0; tries < MOST_TRIES && late - early > RESOLUTION * h; tries++) {
      const fraction = above < wild ? below / (below - above) : 0.5;
      const guess = early + fraction * (late - early);
      const height = this.tryStep(t, guess);
      if (Math.abs(height) <= this.tolerance()) return guess;
      if (height < 0) {
        if (side < 0) above /= 2;
        early = guess;
        below = height;
      } else {
        if (side > 0) below /= 2;
        late = guess;
        above = height;
      }
      side = Math.sign(height);
    }
    this.tryStep(t, late);
    return late;
  }

  // For an upstroke too steep for the clock. Returns 0 with the trial state on the threshold, if
  // that is a billionth of dt away; or the `safe` step, to search again; or −1 for a blow-up.
  approachEscape(t, safe, dt) {
    const { threshold } = this.model;
    if (this.trial[0] < threshold) return -1;
    const rise = this.method.slopes[0][0];
    if (rise * 1e-9 * dt > threshold - this.x[0]) {
      this.trial.set(this.x);
      this.trial[0] = threshold;
      return 0;
    }
    return safe > 0 && this.tryStep(t, safe) < 0 ? safe : -1;
  }
}
