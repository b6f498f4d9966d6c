// The library serves this module, below cryo.path.
import { CryoClient } from "./cryo/client.js";

const enter = /** @type {HTMLFormElement} */ (document.getElementById("enter"));
const say = /** @type {HTMLFormElement} */ (document.getElementById("say"));
const lines = /** @type {HTMLElement} */ (document.getElementById("lines"));

/** @param {string} text */
function show(text) {
  const line = document.createElement("p");
  line.textContent = text;
  lines.append(line);
  if (lines.childElementCount > 500) lines.firstElementChild?.remove();
  say.scrollIntoView();
}

/** @param {boolean} inside */
function showForm(inside) {
  enter.hidden = inside;
  say.hidden = !inside;
  (inside ? say : enter).querySelector("input")?.focus();
}

enter.onsubmit = (event) => {
  event.preventDefault();
  const fields = new FormData(enter);
  const client = new CryoClient("cryo", { token: `${fields.get("name")}:${fields.get("password")}` });
  client.on("text", show);
  client.on("disconnect", () => show("Reconnecting…"));
  client.on("close", () => showForm(false));
  client.connect().catch(() => show("Could not enter. Is the password right?"));
  showForm(true);

  say.onsubmit = (event) => {
    event.preventDefault();
    const text = String(new FormData(say).get("text"));
    client.send(text).catch(() => show(`Perhaps not sent: ${text}`));
    say.reset();
  };
};
