import { element, find, showProblem } from "./dom.js";

/** @typedef {string | number | Node | (string | Node)[]} Cell */
/** @typedef {[title: string, cell: (row: any) => Cell, kind?: "short"]} Column */

/** What each table shows now. An unchanged table is not redrawn, which keeps the reader's selection and focus. */
const shown = new Map();

/**
 * Shows rows as a table, with every value as text.
 * @param {string} selector
 * @param {any[]} rows
 * @param {Column[]} columns
 * @param {string} whenEmpty
 * @param {Node[]} footer
 */
export function showTable(selector, rows, columns, whenEmpty, ...footer) {
  const content = JSON.stringify([rows, columns.length, whenEmpty, footer.map((node) => node.textContent)]);
  if (shown.get(selector) === content) return;
  shown.set(selector, content);
  const head = element("thead", element("tr", ...columns.map(([title]) => element("th", title))));
  const body = element("tbody", ...rows.map((row) => element("tr", ...columns.map((column) => cellOf(row, column)))));
  const table = rows.length > 0 ? element("table", head, body) : styled("p", "note empty", whenEmpty);
  find(selector, HTMLElement).replaceChildren(table, ...footer);
}

/**
 * @param {any} row
 * @param {Column} column
 */
function cellOf(row, [title, value, kind]) {
  const parts = [value(row)].flat().map((part) => (typeof part === "number" ? part.toLocaleString("en") : part));
  const cell = styled("td", kind ?? "", element("span", ...parts));
  cell.dataset.label = title;
  return cell;
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {(string | Node)[]} children
 */
export function styled(tag, className, ...children) {
  return Object.assign(element(tag, ...children), { className });
}

/**
 * A link to a view of the console.
 * @param {string} text
 * @param {string} view
 * @param {Record<string, string>} query
 */
export function link(text, view, query) {
  return Object.assign(document.createElement("a"), {
    textContent: text,
    href: `#${view}?${new URLSearchParams(query)}`,
  });
}

/**
 * A button that asks for confirmation before it runs its action.
 * @param {string} text
 * @param {string} question
 * @param {() => Promise<unknown>} action
 */
export function actionButton(text, question, action) {
  const button = element("button", text);
  button.addEventListener("click", () => {
    showProblem("");
    if (confirm(question)) action().catch(showProblem);
  });
  return button;
}

/** @param {number} bytes */
export function formatBytes(bytes) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${["B", "KiB", "MiB", "GiB"][power]}`;
}

/** @param {number | undefined} millis */
export function formatMillis(millis) {
  return millis === undefined ? "" : `${millis.toFixed(1)} ms`;
}

/** @param {string} time in ISO 8601 */
export function formatTime(time) {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return isToday ? date.toLocaleTimeString("en-GB") : date.toLocaleString("sv");
}
