// Needs a server that takes TOKEN, grants the topics under browser/, and sets ext.stamp on what it sends.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { launchBrowser, openPage, servePages } from "../support/browser.js";
import { given } from "../support/environment.js";

const url = given("BAYEUX_URL");
const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const scripts = {
  "/page.js": read("page.js"),
  "/faye-browser.js": read("../../../../node_modules/faye/client/faye-browser.js"),
};
const values = [{ text: "a\u2028b</script>é😀" }, "text", 1, 2, 3];

const browser = await launchBrowser();
const secondOrigin = await servePages({ "/": "<!doctype html>", ...scripts });
after(() => Promise.all([browser.close(), secondOrigin.close()]));

async function pageOnSecondOrigin() {
  return (await openPage(browser, secondOrigin.url)).page;
}

/** Faye uses two transports only on the server's own origin, so the page is a real document of the server's. */
async function pageOnServersOrigin() {
  const { page } = await openPage(browser, url);
  await page.route(/\.js$/, (route) =>
    route.fulfill({ contentType: "text/javascript", body: scripts[new URL(route.request().url()).pathname] }),
  );
  return page;
}

const cases = [
  ["throughFaye", "websocket", pageOnSecondOrigin],
  ["throughFaye", "cross-origin-long-polling", pageOnSecondOrigin],
  ["throughFaye", "callback-polling", pageOnSecondOrigin],
  ["throughFaye", "eventsource", pageOnServersOrigin],
  ["throughFaye", "long-polling", pageOnServersOrigin],
  ["throughCometd", "websocket", pageOnSecondOrigin],
  ["throughCometd", "long-polling", pageOnSecondOrigin],
  ["throughCometd", "callback-polling", pageOnSecondOrigin],
];

for (const [scenario, transport, open] of cases) {
  test(`${scenario} over ${transport}, ${open.name}`, { timeout: 120_000 }, async (t) => {
    const page = await open();
    t.after(() => page.close());
    const channel = `/browser/${scenario}/${transport}`;

    const { used, received } = await page.evaluate(
      async ([name, options]) => (await import("/page.js"))[name](options),
      [scenario, { url, token: given("TOKEN"), transport, channel, values }],
    );

    assert.equal(used, transport);
    assert.deepEqual(
      received,
      values.map((data) => ({ channel, data, ext: { stamp: "test" } })),
    );
  });
}
