// AnyCable's additions to the protocol. The channels are in TestChannels.java.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { given } from "../support/environment.js";
import { until } from "../support/wait.js";
import { AnyCableClient, broadcast, EXTENDED, PLAIN, RailsClient, unique } from "./clients.js";

const secondsAgo = (seconds) => Math.floor(Date.now() / 1000) - seconds;
/** It answers pings, which this server demands of every extended client. */
const extended = (t, options) =>
  new AnyCableClient(t, {
    protocol: EXTENDED,
    ...options,
    protocolOptions: { pongs: true, ...options?.protocolOptions },
  });

describe("AnyCable", { concurrency: true }, () => {
  for (const protocol of [PLAIN, "actioncable-v1-msgpack", "actioncable-v1-ext-protobuf"]) {
    test(`broadcasts to others and whispers skip the sender on ${protocol}`, async (t) => {
      const [params, sender] = [{ stream_name: unique("others") }, extended(t, { protocol })];
      const own = await sender.subscribe("$pubsub", params);
      const other = await extended(t, { protocol }).subscribe("$pubsub", params);

      await broadcast(params.stream_name, "others", { exclude_socket: sender.cable.sessionId });
      await own.channel.whisper({ typing: true });
      await own.channel.whisper("psst");
      assert.deepEqual(await other.messages.take(3), ["others", { typing: true }, "psst"]);
      await broadcast(params.stream_name, "all");

      assert.equal(await own.messages.next(), "all");
    });
  }

  test("the plain protocol has positions, and history by time, by position and inside subscribe", async (t) => {
    const stream = unique("history");
    const params = { stream_name: stream };
    const identifier = JSON.stringify({ channel: "$pubsub", ...params });
    const witness = new RailsClient(t);
    await witness.subscribe("$pubsub", params);
    for (const text of ["one", "two"]) await broadcast(stream, text);
    const { stream_id, epoch, offset } = await until(() => witness.frames.find((frame) => frame.message === "one"));
    assert.deepEqual([stream_id, offset], [stream, 1]);
    const byPosition = { streams: { [stream]: { epoch, offset } } };

    for (const [command, history, replay] of [
      ["history", { since: secondsAgo(60) }, ["one", "two"]],
      ["history", byPosition, ["two"]],
      ["subscribe", byPosition, ["two"]],
    ]) {
      const client = new RailsClient(t);
      await client.frame("welcome");
      if (command === "history") client.consumer.send({ command: "subscribe", identifier });
      client.consumer.send({ command, identifier, history });
      await client.frame("confirm_history");

      assert.deepEqual(client.gist(), ["welcome", "confirm_subscription", ...replay, "confirm_history"]);
      assert.deepEqual(await client.frame("confirm_subscription"), { type: "confirm_subscription", identifier });
    }
  });

  test("a restore by header resumes live messages with no command from the client", async (t) => {
    const [stream, query] = [unique("restore"), `jid=${unique("user")}`];
    const first = extended(t, { query });
    await first.subscribe("Restorable", { streams: [stream] });
    first.close();
    await first.closed();

    const second = extended(t, { query, headers: { "X-ANYCABLE-RESTORE-SID": first.cable.sessionId } });
    second.cable.transport.send = () => {};
    assert.equal((await second.frame("welcome")).restored, true);
    await broadcast(stream, "live");

    await until(() => second.gist().includes("live"));
  });

  test("a client that answers pings stays, and one that does not is closed", async (t) => {
    const polite = extended(t, { query: "jid=user-0&pi=1" });
    await polite.frame("ping");
    const silent = extended(t, { query: "jid=user-0&pi=1", protocolOptions: { pongs: false } });

    assert.equal((await silent.frame("disconnect")).reason, "no_pong");
    assert.deepEqual(polite.gist(), ["welcome"]);
  });

  for (const websocketAuthStrategy of ["param", "header", "sub-protocol"]) {
    test(`an expired token in the ${websocketAuthStrategy} is refreshed`, async (t) => {
      const client = extended(t, {
        query: "",
        websocketAuthStrategy,
        auth: { token: given("EXPIRED_TOKEN") },
        tokenRefresher: async (transport) => transport.setToken(given("TOKEN")),
      });
      await client.frame("welcome");
      const probe = await client.subscribe("Probe");
      probe.perform("whoami");

      assert.equal(client.frames[0].reason, "token_expired");
      assert.equal((await probe.messages.next()).name, "user-42");
    });
  }

  test("a signed stream has presence that clients join, list and leave", async (t) => {
    const params = { signed_stream_name: given("SIGNED_NAME") };
    const watcher = await extended(t, { protocol: "actioncable-v1-ext-msgpack" }).subscribe("$pubsub", params);
    const member = await extended(t).subscribe("$pubsub", params);

    await member.channel.presence.join("7", { status: "here" });
    assert.deepEqual(await watcher.presence.next(), { type: "join", id: "7", info: { status: "here" } });
    assert.deepEqual(await watcher.channel.presence.info(), { 7: { status: "here" } });
    await member.channel.presence.leave();

    assert.deepEqual((await watcher.presence.take(2))[1], { type: "leave", id: "7" });
  });

  test("a channel joins under the user's name, or as it chooses, and leaves", async (t) => {
    const [stream, user] = [unique("room"), unique("user")];
    const watcher = await new RailsClient(t).subscribe("Probe", { streams: [stream] });
    const client = new AnyCableClient(t, { query: `jid=${user}` });
    const member = await client.subscribe("Probe", { streams: [stream], join: "hi" });
    member.perform("leave");
    member.perform("join", { stream, id: "chosen" });

    const events = [
      { type: "join", id: user, info: "hi" },
      { type: "leave", id: user },
      { type: "join", id: "chosen", info: null },
    ];
    assert.deepEqual(await watcher.messages.take(3), events);
    await client.frame("presence");
    assert.deepEqual(client.gist().slice(0, 3), ["welcome", "confirm_subscription", events[0]]);
  });

  test("a member's second connection causes no event, and it leaves after its last", async (t) => {
    const [stream, user] = [unique("room"), unique("user")];
    const watcher = await new RailsClient(t).subscribe("Probe", { streams: [stream] });
    const connections = [1, 2].map(() => new RailsClient(t, { query: `jid=${user}` }));
    for (const connection of connections) await connection.subscribe("Probe", { streams: [stream], join: "hi" });

    connections[0].close();
    await sleep(2 * Number(given("PRESENCE_GRACE_MS")));
    await broadcast(stream, "one is left");
    connections[1].close();

    assert.deepEqual(await watcher.messages.take(3), [
      { type: "join", id: user, info: "hi" },
      "one is left",
      { type: "leave", id: user },
    ]);
  });
});
