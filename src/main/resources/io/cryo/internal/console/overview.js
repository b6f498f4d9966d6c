import { call } from "./api.js";
import { element, find } from "./dom.js";
import { actionButton, formatBytes, formatTime, showTable, styled } from "./table.js";

const MAX_SAMPLES = 150;
const MIN_SAMPLES = 15;

/** A chart of one figure's recent values, with the newest on the right. It is drawn in a box of 100 by 100 units. */
class Plot {
  /** @type {number[]} */
  #samples = [];
  #now = element("strong", "–");
  #peak = styled("p", "note", "No samples yet");
  #area = svg("polygon");
  #line = svg("polyline");

  /** @param {string} title */
  constructor(title) {
    const box = svg("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", "aria-hidden": "true" });
    box.append(svg("path", { class: "grid", d: "M0 0H100M0 50H100M0 100H100" }), this.#area, this.#line);
    const card = element("section", element("h2", title), this.#now, styled("div", "plot", box), this.#peak);
    find("#plots", HTMLElement).append(card);
  }

  /** @param {number} value */
  add(value) {
    const samples = [...this.#samples, value].slice(-MAX_SAMPLES);
    this.#samples = samples;
    const peak = Math.max(...samples);
    const step = 100 / Math.max(MIN_SAMPLES, samples.length - 1);
    const left = 100 - step * (samples.length - 1);
    const points = samples.map((sample, index) => `${left + step * index},${100 - (90 * sample) / Math.max(1, peak)}`);
    this.#line.setAttribute("points", points.join(" "));
    this.#area.setAttribute("points", `${left},100 ${points.join(" ")} 100,100`);
    this.#now.textContent = rounded(value);
    this.#peak.textContent = `Peak ${rounded(peak)}`;
  }
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 */
function svg(tag, attributes = {}) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** @param {number} value */
function rounded(value) {
  return value.toLocaleString("en", { maximumFractionDigits: value < 10 ? 1 : 0 });
}

const sessions = new Plot("Sessions");
const rates = {
  received: new Plot("Messages in/s"),
  sent: new Plot("Messages out/s"),
  drops: new Plot("Drops/s"),
  gaps: new Plot("Gaps/s"),
};

/** @type {{ nodes: any[], time: number } | undefined} */
let previous;

/**
 * Adds a sample to the plots. Rates are computed for each node, so that a new or lost node causes no spike.
 * @param {any[]} nodes
 */
export function plot(nodes) {
  const time = performance.now();
  sessions.add(nodes.reduce((sum, node) => sum + node.sessions, 0));
  if (previous) {
    const before = new Map(previous.nodes.map((node) => [node.node, node]));
    for (const [figure, rate] of Object.entries(rates)) {
      const growth = nodes.reduce((sum, node) => sum + node[figure] - (before.get(node.node) ?? node)[figure], 0);
      rate.add((1000 * growth) / (time - previous.time));
    }
  }
  previous = { nodes, time };
}

/**
 * @param {any[]} nodes
 * @param {boolean} mayAct
 */
export function showNodes(nodes, mayAct) {
  /** @type {import("./table.js").Column[]} */
  const columns = [
    ["Node", (row) => row.node],
    ["State", stateOf],
    ["Started", (row) => formatTime(row.started), "short"],
    ["Sessions", (row) => row.sessions, "short"],
    ["In", (row) => row.received, "short"],
    ["Out", (row) => row.sent, "short"],
    ["Drops", (row) => row.drops, "short"],
    ["Gaps", (row) => row.gaps, "short"],
    ["Buffers", (row) => `${formatBytes(row.memoryUsed)} of ${formatBytes(row.memoryLimit)}`],
    ["Heap", (row) => `${formatBytes(row.heapUsed)} of ${formatBytes(row.heapLimit)}`],
  ];
  if (mayAct) columns.push(["Actions", (row) => (row.accepting ? drainButton(row.node) : "")]);
  showTable("#node-rows", nodes, columns, "No node has answered.");
}

/** @param {any} node */
function stateOf(node) {
  const problems = node.accepting ? node.problems : ["Draining", ...node.problems];
  return problems.length > 0 ? styled("span", "bad", problems.join("; ")) : styled("span", "good", "Ready");
}

/** @param {string} node */
function drainButton(node) {
  const question = `Close all sessions of ${node} over 30 seconds? It takes no new ones until it is restarted.`;
  return actionButton("Drain", question, () => call("actions/drain", { node }));
}
