import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { launchBrowser, openPage, servePages } from "../support/browser.js";
import { given } from "../support/environment.js";

const COUNT = 200;

/** Runs in the browser: four clients listen to one topic, while two of them publish to it at once. */
async function listenAndPublish({ server, count }) {
  const { CryoClient } = await import("/cryo-client.js");
  const { createConsumer } = await import("/node_modules/@rails/actioncable/app/assets/javascripts/actioncable.esm.js");
  const seen = {};
  const complete = [];
  const recorder = (name) => {
    seen[name] = [];
    const { promise, resolve } = Promise.withResolvers();
    complete.push(promise);
    return (data) => seen[name].push(data) === count && resolve();
  };
  const [toCryo, toCable, toFaye, toEvents] = ["cryo", "cable", "faye", "events"].map(recorder);

  const cryo = new CryoClient(`ws://${server}/cryo`, { token: "demo" });
  await cryo.connect();
  await cryo.subscribe("room/1", { onMessage: ({ data }) => toCryo(data) });
  await new Promise((connected) =>
    createConsumer(`ws://${server}/cable`).subscriptions.create(
      { channel: "$pubsub", stream_name: "room/1" },
      { connected, received: toCable },
    ),
  );
  const faye = new window.Faye.Client(`http://${server}/faye`);
  await faye.subscribe("/room/1", toFaye);
  const events = new EventSource(`http://${server}/events?stream=room/1`);
  events.onmessage = ({ data }) => toEvents(JSON.parse(data));
  await new Promise((confirmed) => events.addEventListener("confirm_subscription", confirmed));

  const publishEveryOther = async (first, publish) => {
    for (let n = first; n < count; n += 2) await publish({ n });
  };
  await Promise.all([
    publishEveryOther(0, (data) => cryo.publish("room/1", data)),
    publishEveryOther(1, (data) => faye.publish("/room/1", data)),
    ...complete,
  ]);
  await faye.disconnect();
  return seen;
}

test("Cryo, Action Cable, Faye and EventSource clients see one order", { timeout: 120_000 }, async (t) => {
  const server = given("SERVER");
  const pages = await servePages({
    "/": '<!doctype html><script src="/faye.js"></script>',
    "/faye.js": readFileSync(new URL("../../../../node_modules/faye/client/faye-browser.js", import.meta.url)),
    "/cryo-client.js": await (await fetch(`http://${server}/cryo/client.js`)).text(),
  });
  const browser = await launchBrowser();
  t.after(() => Promise.all([browser.close(), pages.close()]));
  const { page } = await openPage(browser, pages.url);

  const { cryo, ...others } = await page.evaluate(listenAndPublish, { server, count: COUNT });

  assert.deepEqual(
    cryo.toSorted((a, b) => a.n - b.n),
    Array.from({ length: COUNT }, (_, n) => ({ n })),
  );
  assert.deepEqual(others, { cable: cryo, faye: cryo, events: cryo });
});
