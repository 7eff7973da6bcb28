// A model: the functions that _engine/codegen/javascript.py printed, with one preset's values.

import { np } from "./numpy.js";

export function modelsOf({ programs, presets, ranges }) {
  const makers = programs.map((program) => new Function("np", "parameters", program));
  return presets.map((preset, index) => {
    const parameters = Float64Array.from(preset.parameters, (value) => value ?? Infinity);
    const { slopes, jacobian, reset } = makers[preset.program](np, parameters);
    const threshold = parameters.at(-1);
    const size = ranges.length;
    return { slopes, jacobian, reset, threshold, size, ranges, start: preset.start, index };
  });
}

// An input is { level, pulses, amplitude, period }. Pulses are on for half of each period.
export function currentAt({ level, pulses, amplitude, period }, t) {
  const isOn = pulses && t - period * Math.floor(t / period) < period / 2;
  return isOn ? level + amplitude : level;
}
