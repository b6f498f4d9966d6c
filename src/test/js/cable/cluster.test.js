// Two nodes that share a Redis. The channels are in TestChannels.java.
import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { given } from "../support/environment.js";
import { FaultyProxy } from "../support/proxy.js";
import { until } from "../support/wait.js";
import { AnyCableClient, cableUrl, EXTENDED, post, unique } from "./clients.js";

const OTHER_PORT = given("OTHER_PORT");
const CHUNKS = 2000;
const BATCH = 10;
const quickly = { reconnectStrategy: () => 10 };

function moveTo(client, port) {
  const url = new URL(client.cable.transport.url);
  url.port = port;
  client.cable.transport.setURL(url.href);
}

async function proxied(t, options) {
  const proxy = await FaultyProxy.start(cableUrl());
  t.after(() => proxy.close());
  return { proxy, client: new AnyCableClient(t, { url: proxy.url, protocol: EXTENDED, ...quickly, ...options }) };
}

const welcomes = (client) => client.frames.filter((frame) => frame.type === "welcome");

describe("a cluster", { concurrency: true }, () => {
  for (const [channel, protocol] of [
    ["Restorable", EXTENDED],
    ["Restorable", "actioncable-v1-ext-msgpack"],
    ["Restorable", "actioncable-v1-ext-protobuf"],
    ["Probe", EXTENDED],
  ]) {
    test(`2,000 chunks survive five cuts and a move: ${channel} on ${protocol}`, async (t) => {
      const stream = unique("answer");
      const { proxy, client } = await proxied(t, { protocol });
      const { messages } = await client.subscribe(channel, { streams: [stream] });
      let sent = 0;
      const send = async (count) => {
        for (const end = sent + count; sent < end; sent += BATCH) {
          const chunks = Array.from({ length: BATCH }, (_, i) => ({ stream, data: `{"n":${sent + i}}` }));
          await post(chunks, OTHER_PORT);
        }
      };

      for (let cut = 1; cut <= 6; cut++) {
        await send(200);
        await until(() => welcomes(client).length === cut && messages.items.length > sent - 200);
        // The server goes on writing into a link that is dead, and never learns of the last cut.
        proxy.swallow();
        await send(100);
        if (cut === 6) {
          moveTo(client, OTHER_PORT);
          client.socket.terminate();
        } else {
          proxy.cut();
        }
      }
      await send(CHUNKS - sent);
      await post({ stream, data: "end" });
      await until(() => messages.items.includes("end"));

      assert.deepEqual(messages.items, [...Array.from({ length: CHUNKS }, (_, n) => ({ n })), "end"]);
      assert.equal(welcomes(client).length, 7);
      assert.ok(proxy.swallowed.client > 0);
      assert.ok(!client.gist().includes("reject_history"));
    });
  }

  test("a session is restored on another node with its state", async (t) => {
    const { proxy, client } = await proxied(t);
    const probe = await client.subscribe("Restorable");
    const control = await client.subscribe("Control");
    probe.perform("tick");
    await probe.messages.next();

    proxy.refuse();
    proxy.cut();
    const observer = await new AnyCableClient(t).subscribe("Control");
    await until(async () => {
      observer.perform("find", { sid: client.cable.sessionId });
      return (await observer.messages.next()) === "gone";
    });
    moveTo(client, OTHER_PORT);
    await until(() => welcomes(client).length === 2);
    await control.channel.ensureSubscribed();
    probe.perform("tick");

    assert.deepEqual(welcomes(client)[1].restored_ids, [probe.channel.identifier]);
    assert.deepEqual(await probe.messages.next(), { ticks: 2 });
  });

  test("whispers, presence and disconnects cross nodes", async (t) => {
    const [params, identifier] = [{ stream_name: unique("room") }, unique("user")];
    const near = await new AnyCableClient(t, { protocol: EXTENDED }).subscribe("$pubsub", params);
    const farClient = new AnyCableClient(t, {
      protocol: EXTENDED,
      url: cableUrl(OTHER_PORT),
      query: `jid=${identifier}`,
    });
    const far = await farClient.subscribe("$pubsub", params);

    await far.channel.whisper("psst");
    await far.channel.presence.join("7", "here");
    assert.equal(await near.messages.next(), "psst");
    assert.deepEqual(await near.presence.next(), { type: "join", id: "7", info: "here" });
    await post({ command: "disconnect", payload: { identifier, reconnect: false } });

    assert.deepEqual(await farClient.frame("disconnect"), { type: "disconnect", reason: "remote", reconnect: false });
  });
});
