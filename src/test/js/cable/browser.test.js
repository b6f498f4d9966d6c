// Turbo Streams and EventSource in Chromium, on a page of another origin than the server's.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launchBrowser, openPage, servePages } from "../support/browser.js";
import { given } from "../support/environment.js";
import { FaultyProxy } from "../support/proxy.js";
import { until } from "../support/wait.js";
import { broadcast, cableUrl, unique } from "./clients.js";

const SIGNED = given("SIGNED_NAME");
const IMPORTS = {
  "@hotwired/turbo": "/node_modules/@hotwired/turbo/dist/turbo.es2017-esm.js",
  "@anycable/core": "/node_modules/@anycable/core/index.js",
  "@anycable/web": "/node_modules/@anycable/web/index.js",
  "@anycable/turbo-stream": "/node_modules/@anycable/turbo-stream/index.js",
  nanoevents: "/node_modules/nanoevents/index.js",
};
const SOURCE = `<ul id="list"></ul>
  <turbo-cable-stream-source channel="Turbo::StreamsChannel" signed-stream-name="${SIGNED}"></turbo-cable-stream-source>`;
const append = (html) => `<turbo-stream action="append" target="list"><template>${html}</template></turbo-stream>`;
const anyCablePage = (id) => `<meta name="cable-url" content="${cableUrl()}">
  <meta name="cable-token" content="${given("TOKEN")}">
  <script type="importmap">${JSON.stringify({ imports: IMPORTS })}</script>
  <script type="module">
    import { createCable } from "@anycable/web";
    import { start } from "@anycable/turbo-stream";
    start(createCable({ protocol: "actioncable-v1-ext-json" }), { presence: true });
  </script>
  ${SOURCE}
  <turbo-cable-presence-source signed-stream-name="${SIGNED}" presence-id="${id}" ignore-self>
    <template>${append(`<li id="${id}">${id} is here</li>`)}</template>
  </turbo-cable-presence-source>`;

const browser = await launchBrowser();
const site = await servePages({
  "/": "<title>Events</title>",
  "/rails": `<meta name="action-cable-url" content="${cableUrl()}?jid=${given("TOKEN")}">
    <script type="module" src="/node_modules/@hotwired/turbo-rails/app/assets/javascripts/turbo.js"></script>${SOURCE}`,
  "/first": anyCablePage("user-1"),
  "/second": anyCablePage("user-2"),
});
after(() => Promise.all([browser.close(), site.close()]));

async function visit(t, path) {
  const { page, problems } = await openPage(browser, site.url + path);
  t.after(() => page.close());
  return { page, problems, shows: (text) => page.locator("li", { hasText: text }).waitFor() };
}

test("Turbo Streams render through turbo-rails and through AnyCable's elements", async (t) => {
  const pages = [await visit(t, "rails"), await visit(t, "first"), await visit(t, "second")];
  for (const { page } of pages)
    await page.locator("turbo-cable-stream-source[connected]").waitFor({ state: "attached" });

  await broadcast(given("SIGNED_STREAM"), append("<li>é &amp; more</li>"));

  for (const { shows } of pages) await shows("é & more");
  await pages[1].shows("user-2 is here");
  await pages[2].shows("user-1 is here");
  await pages[2].page.close();
  await pages[1].page.locator("#user-2").waitFor({ state: "detached" });
  assert.deepEqual(
    pages.flatMap(({ problems }) => problems),
    [],
  );
});

test("an EventSource gets every message once over cut links, and no forged event", async (t) => {
  const stream = unique("évents");
  const proxy = await FaultyProxy.start(`http://127.0.0.1:${given("PORT")}/events`);
  t.after(() => proxy.close());
  const { page } = await visit(t, "");
  await page.evaluate((url) => {
    globalThis.seen = [];
    const source = new EventSource(url);
    source.onmessage = ({ data }) => globalThis.seen.push(data);
    for (const type of ["confirm_subscription", "forged"])
      source.addEventListener(type, () => globalThis.seen.push(type));
  }, `${proxy.url}?jid=user-0&stream=${stream}`);
  const seen = () => page.evaluate(() => globalThis.seen);
  const expected = ["confirm_subscription"];

  // The first is lost before the page has seen any message.
  for (const text of ["first", "a\n\nevent: forged\ndata: b"]) {
    await until(async () => (await seen()).length === expected.length);
    proxy.swallow();
    await broadcast(stream, text);
    proxy.cut();
    expected.push("confirm_subscription", text);
  }
  await until(async () => (await seen()).length === expected.length);
  await broadcast(stream, "end");
  await until(async () => (await seen()).includes("end"));

  assert.deepEqual(await seen(), [...expected, "end"]);
});
