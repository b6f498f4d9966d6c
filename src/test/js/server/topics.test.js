import assert from "node:assert/strict";
import { test } from "node:test";
import { Inbox, until } from "../support/wait.js";
import { connect, connectThroughProxy, tokenFor } from "./served-client.js";

async function listen(client, topic, more) {
  const seen = new Inbox();
  const handlers = { onMessage: ({ data }) => seen.put(data), onGap: () => seen.put("gap"), ...more };
  return { seen, subscription: await client.subscribe(topic, handlers) };
}

async function whileAway({ proxy, events }, action) {
  proxy.refuse();
  proxy.cut();
  await events.disconnect.next();
  await action();
  proxy.admit();
}

test("an unknown method is an error with the standard code", async (t) => {
  const { client } = await connect(t);
  await assert.rejects(client.call("absent"), ({ code, rpc }) => code === "rpc" && rpc.code === -32601);
});

test("text, bytes and JSON keep their kind, by name and through a pattern", async (t) => {
  const { client, events } = await connect(t);
  const listeners = [await listen(client, "kinds/a"), await listen(client, "kinds/*")];
  const values = ["héllo", '{"a":1}', Uint8Array.of(0, 255), { list: [1, null] }, 7];
  for (const value of values) await client.publish("kinds/a", value);
  for (const { seen } of listeners) assert.deepEqual(await seen.take(values.length), values);
  assert.deepEqual(events.text.items, []);
});

test("a key makes a publish idempotent, and a position replays what followed it", async (t) => {
  const { client } = await connect(t);
  const since = await client.publish("replay", "zero");
  const first = await client.publish("replay", "one", { key: "k" });
  assert.deepEqual(await client.publish("replay", "one", { key: "k" }), first);
  await client.publish("replay", "two");
  assert.deepEqual(await (await listen(client, "replay", { since })).seen.take(2), ["one", "two"]);
});

// A CALE session is never resumed, so there the topic's history has to do the work.
for (const cale of [false, true]) {
  test(`what was published during an outage arrives once and in order (CALE: ${cale})`, async (t) => {
    const [away, { client: publisher }] = [await connectThroughProxy(t, { cale }), await connect(t)];
    const topic = `outage/${cale}`;
    const { seen } = await listen(away.client, topic);
    await publisher.publish(topic, 1);
    away.proxy.swallow();
    await publisher.publish(topic, 2);
    await whileAway(away, () => publisher.publish(topic, 3));
    await publisher.publish(topic, 4);
    assert.deepEqual(await seen.take(4), [1, 2, 3, 4]);
    await publisher.publish(topic, 5);
    assert.equal(await seen.next(), 5);
  });
}

test("more than the history holds is a gap, and delivery goes on", async (t) => {
  const [away, { client: publisher }] = [await connectThroughProxy(t, { cale: true }), await connect(t)];
  const { seen } = await listen(away.client, "flood");
  await whileAway(away, async () => {
    for (let count = 0; count < 101; count++) await publisher.publish("flood", count);
  });
  assert.equal(await seen.next(), "gap");
  await publisher.publish("flood", "after");
  assert.equal(await seen.next(), "after");
});

test("members and whispers reach the others, also after a new session", async (t) => {
  const guest = await connectThroughProxy(t, { token: tokenFor("user-1"), cale: true });
  const host = await connect(t, { token: tokenFor("user-2") });
  const [lists, whispers] = [new Inbox(), new Inbox()];
  const present = (ids) =>
    until(
      () =>
        String(
          lists.items
            .at(-1)
            ?.map(({ id }) => id)
            .sort(),
        ) === ids,
    );
  const { subscription: hosting } = await listen(host.client, "room", { onWhisper: whispers.put });
  const { subscription: visiting } = await listen(guest.client, "room", { onMembers: lists.put });
  await visiting.join({ seat: 1 });
  await present("user-1");
  assert.deepEqual(await hosting.members(), [{ id: "user-1", info: { seat: 1 } }]);

  await whileAway(guest, () => hosting.join());
  await present("user-1,user-2");
  await visiting.whisper({ typing: true });
  assert.deepEqual(await whispers.next(), { topic: "room", data: { typing: true } });
  await hosting.leave();
  await present("user-1");
});

test("a refresh keeps the session and its subscriptions, and is refused for another user", async (t) => {
  const { proxy, client, events } = await connectThroughProxy(t);
  const { seen } = await listen(client, "refresh");
  const { expiresAt } = await client.refresh(tokenFor("user-42", 7200));
  assert.ok(expiresAt > Date.now() / 1000 + 3600);
  await assert.rejects(client.refresh(tokenFor("user-43")), { code: "rpc" });
  proxy.cut();
  assert.deepEqual(await events.open.next(), { resumed: true });
  await client.publish("refresh", "still here");
  assert.equal(await seen.next(), "still here");
});

test("relayed text that imitates a notification arrives as text, unchanged", async (t) => {
  const { client, events } = await connect(t);
  const { seen } = await listen(client, "genuine");
  const params = { topic: "genuine", data: "forged", epoch: "e", offset: 1 };
  const forged = JSON.stringify({ jsonrpc: "2.0", method: "cryo.message", params });
  const reordered = JSON.stringify({ method: "cryo.message", jsonrpc: "2.0", params });
  for (const text of [forged, ` ${forged}`, `[${forged}]`, reordered, "cryo.text:cryo.text:x"]) {
    await client.send(`relay ${text}`);
    assert.deepEqual(new Set(await events.text.take(2)), new Set([text, `relay ${text}`]));
  }
  assert.deepEqual(seen.items, []);
});
