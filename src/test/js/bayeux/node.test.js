import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";
import { given } from "../support/environment.js";
import { FaultyProxy } from "../support/proxy.js";
import { Inbox, until } from "../support/wait.js";
import { cometdClient, fayeClient, numbers, publish, settleOn, subscribed, succeeding, TRANSPORTS } from "./clients.js";

const url = given("BAYEUX_URL");

async function assertRoundTrips(client, channel) {
  const inbox = await subscribed(client, `${channel}/*`);
  const values = [{ nested: [1.5, null, "é😀\u2028"] }, "text", ...numbers(50)];
  for (const value of values) await publish(client, `${channel}/x`, value);
  assert.deepEqual(await inbox.take(values.length), values);
}

async function faultyProxy(t) {
  const proxy = await FaultyProxy.start(url);
  t.after(() => proxy.close());
  return proxy;
}

for (const transport of TRANSPORTS) {
  test(`Faye over ${transport}`, async (t) => {
    const faye = fayeClient(t, url, { transport });
    await settleOn(transport, faye);
    await assertRoundTrips(faye.client, `/faye-${transport}`);
    await faye.client.disconnect();
  });

  test(`Faye over ${transport} resends a publish whose reply was lost, and it is delivered once`, async (t) => {
    const channel = `/resent-${transport}`;
    const inbox = await subscribed(fayeClient(t, url).client, channel);
    const proxy = await faultyProxy(t);
    const sender = fayeClient(t, proxy.url, { transport });
    await settleOn(transport, sender);

    // A request that opens a new link escapes the fault, so this goes on until one does not.
    for (let n = 0, lost = false; !lost; n++) {
      let answered = false;
      proxy.swallow({ toServer: false });
      const acknowledged = sender.client.publish(channel, n).then(() => {
        answered = true;
      });
      assert.equal(await inbox.next(), n);
      await until(() => answered || proxy.swallowed.client > 0);
      lost = !answered;
      if (lost) proxy.cut();
      await acknowledged;
    }
    await sender.client.publish(channel, "next");

    assert.equal(await inbox.next(), "next");
  });

  test(`CometD over ${transport}`, async (t) => {
    const client = await cometdClient(t, url, { transport });
    assert.equal(client.getTransport().type, transport);
    await assertRoundTrips(client, `/cometd.${transport}`);

    const answer = await succeeding((callback) => client.remoteCall("echo", { n: 1 }, callback));
    assert.deepEqual(answer.data, { n: 1 });
    await assert.rejects(
      succeeding((callback) => client.remoteCall("nothing", {}, callback)),
      /404:\/service\/nothing:Unknown channel/,
    );
    await succeeding((callback) => client.disconnect(callback));
  });

  test(`CometD over ${transport} with acknowledgements gets what a dead connection swallowed`, async (t) => {
    const channel = `/acknowledged-${transport}`;
    const proxy = await faultyProxy(t);
    const inbox = await subscribed(await cometdClient(t, proxy.url, { transport, acknowledges: true }), channel);
    const sender = fayeClient(t, url).client;
    await sender.publish(channel, 0);
    await until(() => inbox.items.length === 1);

    proxy.swallow({ toServer: false });
    await sender.publish(channel, 1);
    await until(() => proxy.swallowed.client > 0);
    proxy.cut();
    await sender.publish(channel, 2);

    assert.deepEqual(await inbox.take(3), [0, 1, 2]);
  });
}

test("a user who is denied /private/a gets nothing of it through /**", async (t) => {
  const denied = fayeClient(t, url).client;
  const allowed = fayeClient(t, url, { token: "" }).client;
  await assert.rejects(Promise.resolve(denied.subscribe("/private/a", () => {})), {
    code: 403,
    params: ["/private/a"],
    message: "Private",
  });
  const everything = await subscribed(denied, "/**");
  const secrets = await subscribed(allowed, "/private/a");

  await allowed.publish("/private/a", "secret");
  await allowed.publish("/public", "public");

  assert.equal(await secrets.next(), "secret");
  assert.equal(await everything.next(), "public");
});

test("a client with a bad token is told to stop", async (t) => {
  const { client } = fayeClient(t, url, { token: "bad" });
  const replies = new Inbox();
  client.addExtension({
    incoming(message, next) {
      replies.put(message);
      next(message);
    },
  });
  client.connect();

  const { error, advice } = await replies.next();
  assert.deepEqual([error, advice.reconnect], ["401::bad-token", "none"]);
});

test("a back end publishes by a signed form POST", async (t) => {
  const inbox = await subscribed(fayeClient(t, url).client, "/signed");
  const encode = (part) => Buffer.from(JSON.stringify(part)).toString("base64url");
  const claims = `${encode({ alg: "HS256" })}.${encode({ channel: "/signed", clientId: "http" })}`;
  const post = async (secret) => {
    const signature = `${claims}.${createHmac("sha256", secret).update(claims).digest("base64url")}`;
    const message = JSON.stringify({ channel: "/signed", clientId: "http", data: secret.length, signature });
    const response = await fetch(url, { method: "POST", body: new URLSearchParams({ message }) });
    return (await response.json())[0];
  };

  assert.equal((await post("wrong")).error, "Invalid signature");
  assert.equal((await post(given("SECRET"))).successful, true);
  assert.equal(await inbox.next(), given("SECRET").length);
});

test("an oversize body gets 413 and an unparsable one 400", async () => {
  const post = (body) => fetch(url, { method: "POST", body, headers: { "Content-Type": "application/json" } });
  assert.equal((await post(`[${" ".repeat(1 << 20)}]`)).status, 413);
  assert.equal((await post("[")).status, 400);
});
