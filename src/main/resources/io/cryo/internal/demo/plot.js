import { find } from "./dom.js";
import { formatTime } from "./format.js";

const MAX_SAMPLES = 60;

/** The recent round-trip times, oldest on the left, in a box of 100 by 100 units. */
export class Plot {
  /** @type {number[]} */
  #samples = [];

  clear() {
    this.#samples = [];
    this.#draw("", "", "One ping each second");
  }

  /** @param {number} milliseconds */
  add(milliseconds) {
    const samples = [...this.#samples, milliseconds].slice(-MAX_SAMPLES);
    this.#samples = samples;
    const top = roundUp(Math.max(1, ...samples) * 1.1);
    const heights = (samples.length > 1 ? samples : [milliseconds, milliseconds]).map((time) => (100 * time) / top);
    const points = heights.map((height, index) => `${(100 * index) / (heights.length - 1)},${100 - height}`);
    const median = [...samples].sort((a, b) => a - b)[samples.length >> 1];
    this.#draw(points.join(" "), `${top} ms`, `Now ${formatTime(milliseconds)}, median ${formatTime(median)}`);
  }

  /**
   * @param {string} points
   * @param {string} scale
   * @param {string} summary
   */
  #draw(points, scale, summary) {
    find("#plot-line", SVGElement).setAttribute("points", points);
    find("#plot-area", SVGElement).setAttribute("points", `0,100 ${points} 100,100`);
    find("#plot-top", HTMLElement).textContent = scale;
    find("#round-trip", HTMLElement).textContent = summary;
  }
}

/**
 * To 1, 2 or 5 times a power of ten.
 * @param {number} value
 */
function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([1, 2, 5].find((factor) => factor * power >= value) ?? 10);
}
