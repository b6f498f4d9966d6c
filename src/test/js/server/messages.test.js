import assert from "node:assert/strict";
import { test } from "node:test";
import { until } from "../support/wait.js";
import { connect, connectThroughProxy, endpoint, served } from "./served-client.js";

const DIALECTS = [{ dialect: "cryo2" }, { dialect: "cryo3" }, { dialect: "camp" }];
const numbered = (from, to) => Array.from({ length: to - from }, (_, index) => `#${from + index}`);

test("the module exports what its declarations say, to any origin, and can be revalidated", async () => {
  const declarations = await (await fetch(`${endpoint}/client.d.ts`)).text();
  const declared = [...declarations.matchAll(/^export (?:class|function|const) (\w+)/gm)].map(([, name]) => name);
  assert.deepEqual(Object.keys(served), declared);

  const { headers } = await fetch(`${endpoint}/client.js`, { method: "HEAD" });
  assert.match(headers.get("Content-Type"), /^text\/javascript; ?charset=utf-8$/i);
  assert.equal(headers.get("Access-Control-Allow-Origin"), "*");
  const statusOf = async (request) => (await fetch(`${endpoint}/client.js`, request)).status;
  assert.equal(await statusOf({ headers: { "If-None-Match": headers.get("ETag") } }), 304);
  assert.equal(await statusOf({ headers: { "If-None-Match": '"older"' } }), 200);
  assert.equal(await statusOf({ method: "POST" }), 405);
});

for (const options of [...DIALECTS, { cale: true }]) {
  test(`${JSON.stringify(options)}: text and bytes come back intact and in order`, async (t) => {
    const { client, events } = await connect(t, options);
    const texts = ["", "héllo € 😀", "x".repeat(500_000), ...numbered(0, 200)];
    const binaries = [new Uint8Array(), Uint8Array.of(0, 255, 128)];
    await Promise.all([...texts, ...binaries].map((message) => client.send(message)));
    assert.deepEqual(await events.text.take(texts.length), texts);
    assert.deepEqual(await events.binary.take(binaries.length), binaries);
    assert.deepEqual([events.error.items, events.disconnect.items], [[], []]);
  });
}

for (const options of DIALECTS) {
  test(`${options.dialect}: a resume neither loses nor repeats, whichever direction was swallowed`, async (t) => {
    const { proxy, client, events } = await connectThroughProxy(t, options);
    const sends = [];
    const sendTen = () => sends.push(...numbered(sends.length, sends.length + 10).map((text) => client.send(text)));
    for (const side of ["client", "server"]) {
      proxy.swallow({ toClient: side === "client", toServer: side === "server" });
      sendTen();
      await until(() => proxy.swallowed[side] > 0);
      proxy.cut();
      await events.disconnect.next();
      sendTen();
      assert.deepEqual(await events.open.next(), { resumed: true });
    }
    await Promise.all([...sends, client.send("end")]);
    assert.deepEqual(await events.text.take(41), [...numbered(0, 40), "end"]);
  });
}

test("a CALE client comes back in a new session", async (t) => {
  const { proxy, client, events } = await connectThroughProxy(t, { cale: true });
  proxy.cut();
  assert.deepEqual(await events.open.next(), { resumed: false });
  await client.send("again");
  assert.equal(await events.text.next(), "again");
});

test("a wrong token fails the connect", async (t) => {
  await assert.rejects(connect(t, { token: "wrong" }), { code: "connect_failed", message: /401/ });
});

test("a message above the server's limit is refused, and the client goes on", async (t) => {
  const { client, events } = await connect(t);
  await assert.rejects(client.send(new Uint8Array(2 ** 20 + 100)), { code: "too_large" });
  await client.send("next");
  assert.equal(await events.text.next(), "next");
});

for (const options of [...DIALECTS, { cale: true }]) {
  test(`${JSON.stringify(options)}: a session that the application closes stays closed`, async (t) => {
    const { client, events } = await connect(t, options);
    client.send("dismiss").catch(() => {}); // The close may overtake the ACK.
    assert.equal((await events.close.next()).code, 4000);
    assert.deepEqual(events.disconnect.items, []);
  });
}
