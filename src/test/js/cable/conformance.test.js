// What every Action Cable server must do, with each client and encoding. The channels are in TestChannels.java.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { given } from "../support/environment.js";
import { until } from "../support/wait.js";
import { AnyCableClient, broadcast, cableUrl, post, RailsClient, unique } from "./clients.js";

const CLIENTS = { "the Rails client": (t, options) => new RailsClient(t, options) };
for (const encoding of ["json", "msgpack", "protobuf"]) {
  for (const protocol of [`actioncable-v1-${encoding}`, `actioncable-v1-ext-${encoding}`]) {
    CLIENTS[protocol] = (t, options) => new AnyCableClient(t, { protocol, ...options });
  }
}

const goodbye = async (client) => {
  const { reason, reconnect } = await client.frame("disconnect");
  await client.closed();
  return { reason, reconnect };
};

/** The server handles a connection's commands in order, so this waits for all earlier ones. */
async function roundTrip(subscription) {
  subscription.perform("echo", { value: "sync" });
  assert.equal(await subscription.messages.next(), "sync");
}

describe("conformance", { concurrency: true }, () => {
  for (const [name, connect] of Object.entries(CLIENTS)) {
    describe(name, { concurrency: false }, () => {
      test("is welcomed first, and pinged with rising integers", async (t) => {
        const client = connect(t, { query: "jid=user-0&pi=1" });
        await until(() => client.frames.length >= 3);

        const [welcome, first, second] = client.frames;
        assert.deepEqual([welcome.type, first.type, second.type], ["welcome", "ping", "ping"]);
        assert.ok(Number.isInteger(first.message) && second.message > first.message);
      });

      test("is authenticated by its URL, cookies and headers", async (t) => {
        const headers = { Cookie: "a=b; username=user%2042", "X-Api-Token": "abc" };
        const client = connect(t, { query: "room=7", headers });
        const probe = await client.subscribe("Probe");
        probe.perform("whoami");

        assert.deepEqual(await probe.messages.next(), { name: "user 42", room: "7" });
        for (const incomplete of [{ Cookie: headers.Cookie }, { "X-Api-Token": "abc" }]) {
          const refused = connect(t, { query: "room=7", headers: incomplete });
          assert.deepEqual(await goodbye(refused), { reason: "unauthorized", reconnect: false });
        }
      });

      test("has subscriptions confirmed or rejected", async (t) => {
        const client = connect(t);

        await client.subscribe("Probe", { id: 1 });
        await client.subscribe("Probe", { id: 2 });
        await assert.rejects(client.subscribe("Probe", { reject: true }), /rejected/i);
        await assert.rejects(client.subscribe("Nowhere"), /rejected/i);
        await assert.rejects(client.subscribe("$pubsub", { signed_stream_name: "ImEi--00" }), /rejected/i);
      });

      test("gets transmissions in order, before the confirmation", async (t) => {
        const client = connect(t);
        const probe = await client.subscribe("Probe", { greetings: ["hello", "world"] });

        assert.deepEqual(await probe.messages.take(2), ["hello", "world"]);
        assert.deepEqual(client.gist().slice(0, 4), ["welcome", "hello", "world", "confirm_subscription"]);
      });

      test("calls actions, whose channel keeps state until it is unsubscribed", async (t) => {
        const [report, client] = [unique("report"), connect(t)];
        const observer = await client.subscribe("Probe", { streams: [report] });
        const probe = await client.subscribe("Probe", { report, id: "a" });

        probe.perform("tick");
        probe.perform("tick");
        probe.perform("echo", { value: { text: "é" } });
        assert.deepEqual(await probe.messages.take(3), [{ ticks: 1 }, { ticks: 2 }, { text: "é" }]);
        probe.unsubscribe();
        assert.equal(await observer.messages.next(), "Probe a left after 2 ticks");
      });

      test("gets broadcasts in order, once for each subscription", async (t) => {
        const [a, b, client] = [unique("a"), unique("b"), connect(t)];
        const both = await client.subscribe("Probe", { streams: [a, b] });
        const one = await client.subscribe("Probe", { streams: [a] });
        const other = await connect(t).subscribe("$pubsub", { stream_name: b });

        await post([a, b, a, b].map((stream, index) => ({ stream, data: `${index + 1}` })));

        assert.deepEqual(await both.messages.take(4), [1, 2, 3, 4]);
        assert.deepEqual(await one.messages.take(2), [1, 3]);
        assert.deepEqual(await other.messages.take(2), [2, 4]);
      });

      test("stops one stream in an action, and all by unsubscribing", async (t) => {
        const [a, b, c, client] = [unique("a"), unique("b"), unique("c"), connect(t)];
        const stays = await client.subscribe("Probe", { streams: [a, c] });
        const leaves = await client.subscribe("Probe", { streams: [a, b], report: c });
        const other = await connect(t).subscribe("Probe", { streams: [a, b] });

        stays.perform("stop", { stream: a });
        leaves.unsubscribe();
        await stays.messages.next();
        await roundTrip(stays);
        await post([a, b, c].map((stream) => ({ stream, data: `for ${stream}` })));

        assert.deepEqual(await other.messages.take(2), [`for ${a}`, `for ${b}`]);
        await stays.messages.next();
        assert.deepEqual(
          client.gist().filter((message) => message.startsWith("for ")),
          [`for ${c}`],
        );
      });

      test("gets each kind of value as it was sent", async (t) => {
        const stream = unique("values");
        const probe = await connect(t).subscribe("Probe", { streams: [stream] });
        const values = [{ a: { b: [1, -2.5, null, true] } }, '<p class="x">é & 😀\n</p>', '{"inside":"a string"}'];

        for (const value of values) await broadcast(stream, value);

        assert.deepEqual(await probe.messages.take(3), values);
      });

      test("is unsubscribed from everything when it closes", async (t) => {
        const [report, client] = [unique("report"), connect(t)];
        const observer = await connect(t).subscribe("Probe", { streams: [report] });
        await client.subscribe("Probe", { report, id: "a" });
        await client.subscribe("Probe", { report, id: "b" });
        await client.subscribe("Restorable", { report, id: "c" });

        client.close();

        assert.deepEqual(
          await observer.messages.take(3),
          ["Probe a", "Probe b", "Restorable c"].map((who) => `${who} left after 0 ticks`),
        );
      });

      test("is disconnected by its identifier", async (t) => {
        const identifier = unique("user");
        const client = connect(t, { query: `jid=${identifier}` });
        await client.frame("welcome");

        await post({ command: "disconnect", payload: { identifier, reconnect: true } });

        assert.deepEqual(await goodbye(client), { reason: "remote", reconnect: true });
      });
    });
  }
});

test("a restart tells every client to come back", async (t) => {
  const clients = Object.values(CLIENTS).map((connect) => connect(t, { url: cableUrl(given("DOOMED_PORT")) }));
  await Promise.all(clients.map((client) => client.frame("welcome")));

  (await clients[0].subscribe("Control")).perform("drain");

  for (const client of clients) assert.deepEqual(await goodbye(client), { reason: "server_restart", reconnect: true });
});

test("a second subscription object of the Rails client is connected too", async (t) => {
  const [stream, client] = [unique("twice"), new RailsClient(t)];
  const first = await client.subscribe("Probe", { streams: [stream] });
  const second = await client.subscribe("Probe", { streams: [stream] });

  await broadcast(stream, "once");
  await broadcast(stream, "end");

  for (const each of [first, second]) assert.deepEqual(await each.messages.take(2), ["once", "end"]);
});

test("subscribe, unsubscribe and subscribe, pipelined 1,000 times, leave one subscription", async (t) => {
  const [stream, client] = [unique("churn"), new RailsClient(t)];
  const probe = await client.subscribe("Probe");
  const identifier = JSON.stringify({ channel: "Probe", streams: [stream] });

  for (let round = 0; round < 1000; round++) {
    for (const command of ["subscribe", "unsubscribe", "subscribe"]) client.consumer.send({ command, identifier });
  }
  await roundTrip(probe);
  await post(["once", "end"].map((data) => ({ stream, data })));
  await until(() => client.gist().includes("end"));

  assert.deepEqual(client.gist().slice(-3), ["sync", "once", "end"]);
});

test("a command above the size limit closes with 1009", async (t) => {
  const client = new RailsClient(t);
  const probe = await client.subscribe("Probe");
  const closed = new Promise((resolve) => client.socket.on("close", resolve));

  probe.perform("echo", { value: "x".repeat(64 * 1024) });

  assert.equal(await closed, 1009);
});
