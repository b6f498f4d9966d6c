import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { test } from "node:test";
import deflate from "permessage-deflate";
import { WebSocket } from "ws";
import { fayeClient, settleOn, subscribed } from "../bayeux/clients.js";
import { launchBrowser, openPage, servePages } from "../support/browser.js";
import { given } from "../support/environment.js";
import { Inbox } from "../support/wait.js";

const SERVER = given("SERVER");
const ACCEPTED = "permessage-deflate; server_no_context_takeover; client_no_context_takeover";
const ORDERS = Array.from({ length: 2000 }, (_, id) => ({ id, status: "shipped", note: "héllo € 😀" }));
const TEXT = JSON.stringify(ORDERS);

const source = await (await fetch(`http://${SERVER}/cryo/client.js`)).text();
const { CryoClient } = await import(`data:text/javascript,${encodeURIComponent(source)}`);

/** Starts a TCP proxy in front of the server, which counts the bytes in each direction. */
async function countingProxy(t) {
  const bytes = { toServer: 0, toClient: 0 };
  const proxy = createServer((client) => {
    const server = connect(Number(SERVER.split(":")[1]), "127.0.0.1");
    for (const [from, to, direction] of [
      [client, server, "toServer"],
      [server, client, "toClient"],
    ]) {
      from.on("data", (chunk) => {
        bytes[direction] += chunk.length;
      });
      from.on("error", () => to.destroy());
      from.pipe(to);
    }
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  t.after(() => void proxy.close());
  return { host: `127.0.0.1:${proxy.address().port}`, bytes };
}

function assertCompressed(bytes) {
  assert.ok(Math.max(bytes.toServer, bytes.toClient) < TEXT.length / 2, JSON.stringify(bytes));
}

/** Connects Cryo's client on ws with those options of permessage-deflate. */
async function cryoClient(t, host, options, perMessageDeflate = true) {
  const connected = { texts: new Inbox() };
  class Socket extends WebSocket {
    constructor(url, protocols) {
      super(url, protocols, { perMessageDeflate });
      connected.socket = this;
    }
  }
  connected.client = new CryoClient(`ws://${host}/cryo`, { token: "demo", WebSocket: Socket, ...options });
  connected.client.on("text", connected.texts.put);
  t.after(() => connected.client.close());
  await connected.client.connect();
  return connected;
}

for (const dialect of ["cryo2", "cryo3", "camp"]) {
  test(`ws: ${dialect} is compressed both ways`, async (t) => {
    const { host, bytes } = await countingProxy(t);
    const { client, texts } = await cryoClient(t, host, { dialect });

    await Promise.all(["", TEXT, "small"].map((text) => client.send(text)));

    assert.deepEqual(await texts.take(3), ["", TEXT, "small"]);
    assertCompressed(bytes);
  });
}

test("ws: a client that asks for a small window can read every message", async (t) => {
  const { client, texts, socket } = await cryoClient(t, SERVER, {}, { serverMaxWindowBits: 9, clientMaxWindowBits: 9 });
  const sent = ["ab".repeat(256), "ab".repeat(257), TEXT];

  await Promise.all(sent.map((text) => client.send(text)));

  assert.equal(socket.extensions, "permessage-deflate");
  assert.deepEqual(await texts.take(3), sent);
});

test("ws: a burst that inflates far beyond the read window arrives whole and in order", async (t) => {
  const { client, texts } = await cryoClient(t, SERVER, {});
  const sent = Array.from({ length: 200 }, (_, n) => `${n}`.padEnd(50_000));

  await Promise.all(sent.map((text) => client.send(text)));

  assert.ok((await texts.take(sent.length)).every((text, n) => text === sent[n]));
});

test("ws: a CALE connection is not compressed", async (t) => {
  const { client, texts, socket } = await cryoClient(t, SERVER, { cale: true });

  await client.send(TEXT);

  assert.equal(await texts.next(), TEXT);
  assert.equal(socket.extensions, "");
});

for (const path of ["/cryo?authorization=Bearer+demo&x-cryo-sid=7", "/cable", "/faye"]) {
  test(`ws: ${path} closes with 1009 on a message that inflates beyond the limit`, async () => {
    const socket = new WebSocket(`ws://${SERVER}${path}`);
    await once(socket, "open");

    socket.send(" ".repeat(8 << 20));

    assert.equal(socket.extensions, "permessage-deflate");
    assert.equal((await once(socket, "close"))[0], 1009);
  });
}

test("Faye: Bayeux is compressed both ways", async (t) => {
  const { host, bytes } = await countingProxy(t);
  const faye = fayeClient(t, `http://${host}/faye`, { token: "demo" });
  faye.client.addWebsocketExtension(deflate);
  await settleOn("websocket", faye);
  const inbox = await subscribed(faye.client, "/orders/faye");

  await faye.client.publish("/orders/faye", ORDERS);

  assert.deepEqual(await inbox.next(), ORDERS);
  assertCompressed(bytes);
});

/** Runs in the browser: publishes with Cryo's client, and receives that message with it and with Action Cable's. */
async function publishAndReceive({ host, orders }) {
  const { CryoClient } = await import("/cryo-client.js");
  const { createConsumer } = await import("/node_modules/@rails/actioncable/app/assets/javascripts/actioncable.esm.js");
  const [toCryo, toCable] = [Promise.withResolvers(), Promise.withResolvers()];
  const cryo = new CryoClient(`ws://${host}/cryo`, { token: "demo" });
  await cryo.connect();
  await cryo.subscribe("orders/browser", { onMessage: ({ data }) => toCryo.resolve(data) });
  const consumer = createConsumer(`ws://${host}/cable`);
  await new Promise((connected) =>
    consumer.subscriptions.create(
      { channel: "$pubsub", stream_name: "orders/browser" },
      { connected, received: toCable.resolve },
    ),
  );
  await cryo.publish("orders/browser", orders);
  return [await toCryo.promise, await toCable.promise, consumer.connection.webSocket.extensions];
}

test("Chromium: Cryo and Action Cable are compressed", { timeout: 120_000 }, async (t) => {
  const { host, bytes } = await countingProxy(t);
  const pages = await servePages({ "/": "<!doctype html>", "/cryo-client.js": source });
  const browser = await launchBrowser();
  t.after(() => Promise.all([browser.close(), pages.close()]));
  const { page } = await openPage(browser, pages.url);

  assert.deepEqual(await page.evaluate(publishAndReceive, { host, orders: ORDERS }), [ORDERS, ORDERS, ACCEPTED]);
  assertCompressed(bytes);
});
