import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { createCable, NoopLogger } from "@anycable/core";
import faye from "faye";
import { WebSocket } from "ws";
import { given } from "../support/environment.js";
import { Inbox, until } from "../support/wait.js";

const origin = given("ORIGIN");
const token = given("TOKEN");
const socketOrigin = origin.replace("https", "wss");

const source = await (await fetch(`${origin}/cryo/client.js`)).text();
const { CryoClient } = await import(`data:text/javascript,${encodeURIComponent(source)}`);

/** The point of these tests is that time passes with nothing but heartbeats on the wire. */
const outlastIdleTimeout = () => sleep((Number(given("IDLE_SECONDS")) + 1) * 1000);

/** Faye would take a connect that is answered a fifth later than advised for an outage. */
class PatientScheduler extends faye.Scheduler {
  getTimeout() {
    return 30;
  }
}

async function cryoClient(t, options) {
  const client = new CryoClient(`${socketOrigin}/cryo`, { token, WebSocket, ...options });
  t.after(() => client.close());
  await client.connect();
  return client;
}

async function publish(t, topic, data) {
  await (await cryoClient(t)).publish(topic, data);
}

describe("behind nginx", { concurrency: true }, () => {
  for (const options of [{ dialect: "cryo2" }, { cale: true }, { dialect: "cryo3" }, { dialect: "camp" }]) {
    test(`Cryo ${JSON.stringify(options)}`, async (t) => {
      const client = await cryoClient(t, options);
      const [texts, disconnects] = [new Inbox(), new Inbox()];
      client.on("text", texts.put);
      client.on("disconnect", disconnects.put);
      await outlastIdleTimeout();
      await client.send("after the silence");
      assert.equal(await texts.next(), "after the silence");
      assert.deepEqual(disconnects.items, []);
    });
  }

  test("Action Cable", async (t) => {
    const cable = createCable(`${socketOrigin}/cable?jid=${token}`, {
      websocketImplementation: WebSocket,
      logger: new NoopLogger(),
    });
    t.after(() => cable.disconnect());
    const [messages, disconnects] = [new Inbox(), new Inbox()];
    cable.on("disconnect", disconnects.put);
    const channel = cable.streamFrom("cable");
    channel.on("message", messages.put);
    await channel.ensureSubscribed();
    await outlastIdleTimeout();
    await publish(t, "cable", { after: "the silence" });
    assert.deepEqual(await messages.next(), { after: "the silence" });
    assert.deepEqual(disconnects.items, []);
  });

  test("server-sent events", async (t) => {
    const response = await fetch(`${origin}/events?jid=${token}&stream=events`);
    const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
    t.after(() => reader.cancel());
    let received = "";
    const readUntil = async (text) => {
      while (!received.includes(text)) {
        const { done, value } = await reader.read();
        assert.equal(done, false, `The stream ended after: ${received}`);
        received += value;
      }
    };
    await readUntil("confirm_subscription");
    await outlastIdleTimeout();
    await publish(t, "events", { after: "the silence" });
    await readUntil("the silence");
  });

  for (const transport of ["websocket", "long-polling"]) {
    test(`Bayeux over ${transport}`, async (t) => {
      const client = new faye.Client(`${origin}/faye`, { scheduler: PatientScheduler });
      t.after(() => void client.disconnect());
      if (transport !== "websocket") client.disable("websocket");
      const [messages, outages] = [new Inbox(), new Inbox()];
      let used;
      client.addExtension({
        outgoing(message, next) {
          used = message.connectionType ?? used;
          next(message);
        },
      });
      client.on("transport:down", outages.put);
      await client.subscribe(`/${transport}`, messages.put);
      await until(() => used === transport);
      await outlastIdleTimeout();
      await publish(t, transport, { after: "the silence" });
      assert.deepEqual(await messages.next(), { after: "the silence" });
      assert.deepEqual(outages.items, []);
    });
  }
});
