import { call, hasKey, SignInNeeded, setKey } from "./api.js";
import { find, onSubmit, showProblem } from "./dom.js";
import { plot, showNodes } from "./overview.js";
import { events, sessions, settings, topics, trace } from "./views.js";

const REFRESH_MS = 2000;

/** @type {Map<string, import("./views.js").View>} */
const VIEWS = new Map(Object.entries({ sessions, topics, events, trace, settings }));

/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;
let refreshing = false;
let refreshAgain = false;
let plottedAt = -REFRESH_MS;
/** The URL fragment of the latest trace, to which the Trace tab leads back. */
let lastTrace = "#trace";

/**
 * Returns the current view and its query. They are kept in the URL's fragment, so that a reload, the back button and a
 * copied link all work.
 */
function route() {
  const [, name, query] = location.hash.match(/^#(\w*)\??(.*)/) ?? [];
  return { name: VIEWS.has(name) ? name : "overview", query: new URLSearchParams(query) };
}

/** @param {string} selector */
function fieldsOf(selector) {
  const entries = [...new FormData(find(selector, HTMLFormElement))];
  return Object.fromEntries(entries.filter(([, value]) => value).map(([name, value]) => [name, String(value)]));
}

/**
 * @param {string} name
 * @param {Record<string, string>} query
 */
function go(name, query) {
  location.hash = `${name}?${new URLSearchParams(query)}`;
}

function showRoute() {
  const { name, query } = route();
  for (const view of document.querySelectorAll("[data-view]")) {
    view.toggleAttribute("hidden", view.getAttribute("data-view") !== name);
  }
  for (const tab of document.querySelectorAll("nav a")) {
    tab.ariaCurrent = tab.getAttribute("href") === `#${name}` ? "page" : null;
  }
  for (const field of document.querySelector(`[data-view="${name}"] form`)?.querySelectorAll("input, select") ?? []) {
    if (field instanceof HTMLInputElement) field.value = query.get(field.name) ?? "";
    if (field instanceof HTMLSelectElement) field.value = query.get(field.name) ?? field.value;
  }
  if (name === "trace" && query.has("id")) lastTrace = location.hash;
  showProblem("");
  refresh();
}

/** Loads the figures and the current view, one load at a time, and repeats that while the page is visible. */
async function refresh() {
  refreshAgain = refreshing;
  if (refreshing) return;
  clearTimeout(timer);
  refreshing = true;
  let signedIn = true;
  try {
    await load();
  } catch (error) {
    signedIn = !(error instanceof SignInNeeded);
    if (signedIn) {
      showStatus("reconnecting", "Not up to date");
      find("#incomplete", HTMLElement).textContent = error instanceof Error ? error.message : String(error);
      if (find("main", HTMLElement).hidden) showProblem(error);
    } else {
      showProblem(hasKey() ? error : "");
      setKey("");
      showSignedIn(false);
    }
  }
  refreshing = false;
  if (refreshAgain) refresh();
  else if (signedIn && !document.hidden) timer = setTimeout(refresh, REFRESH_MS);
}

async function load() {
  const cluster = await call("nodes");
  showSignedIn(true);
  if (performance.now() - plottedAt >= REFRESH_MS) {
    plottedAt = performance.now();
    plot(cluster.nodes);
  }
  showNodes(cluster.nodes, cluster.actions);
  find("#publishing", HTMLElement).hidden = !cluster.actions;
  const { name, query } = route();
  const answer = { ...cluster, ...(await VIEWS.get(name)?.(query, cluster.actions)) };
  const missing =
    answer.missing.length > 0 ? `No answer from ${answer.missing.join(", ")}, so this may be incomplete.` : "";
  find("#incomplete", HTMLElement).textContent = answer.problem ?? missing;
  const count = cluster.nodes.length;
  showStatus("open", `${count} ${count === 1 ? "node" : "nodes"}${cluster.actions ? "" : ", read-only"}`);
}

/** @param {boolean} signedIn */
function showSignedIn(signedIn) {
  find("main", HTMLElement).hidden = !signedIn;
  find("#login", HTMLElement).hidden = signedIn;
  find("#sign-out", HTMLElement).hidden = !hasKey();
  if (!signedIn) showStatus("closed", "Not signed in");
}

/**
 * @param {string} state
 * @param {string} text
 */
function showStatus(state, text) {
  const status = find("#status", HTMLElement);
  status.dataset.state = state;
  if (status.textContent !== text) status.textContent = text;
}

onSubmit("#login-form", async () => {
  const key = (fieldsOf("#login-form").key ?? "").trim();
  if (!/^[ -~]+$/.test(key)) throw new Error("A key has only printable ASCII characters");
  setKey(key);
  find("#login-form", HTMLFormElement).reset();
  await refresh();
});
onSubmit("#session-filter", async () => go("sessions", fieldsOf("#session-filter")));
onSubmit("#topic-filter", async () => go("topics", fieldsOf("#topic-filter")));
onSubmit("#publish", async () => {
  const { topic, message, kind } = fieldsOf("#publish");
  const { offset } = await call("actions/publish", { topic, [kind]: kind === "json" ? JSON.parse(message) : message });
  find("#published", HTMLElement).textContent = `Published to ${topic} at offset ${offset}.`;
});
onSubmit("#trace-form", async () => {
  const { kind, name } = fieldsOf("#trace-form");
  const { id } = await call("traces", { [kind]: name });
  go("trace", { kind, name, id });
});
find("#trace-stop", HTMLElement).addEventListener("click", () => {
  call(`traces/${encodeURIComponent(route().query.get("id") ?? "")}`, undefined, "DELETE").then(refresh, showProblem);
});
find('nav a[href="#trace"]', HTMLElement).addEventListener("click", (event) => {
  event.preventDefault();
  location.hash = lastTrace;
});
find("#sign-out", HTMLElement).addEventListener("click", () => {
  setKey("");
  location.reload();
});
addEventListener("hashchange", showRoute);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
showRoute();
