// What depends on the runtime: its WebSocket, its async HTTP and its CDI. The channel is RoomChannel.java.
import assert from "node:assert/strict";
import { test } from "node:test";
import { given } from "../support/environment.js";
import { AnyCableClient, EXTENDED, RailsClient, unique } from "./clients.js";

const BASE = given("BASE_URL");
const url = `${BASE.replace("http", "ws")}cable`;

const post = (body, key = "key") =>
  fetch(`${BASE}_broadcast`, {
    method: "POST",
    headers: { Authorization: `Bearer ${key}` },
    body: JSON.stringify(body),
  });

async function enter(client, room) {
  const subscription = await client.subscribe("RoomChannel", { room });
  return { ...subscription, signedName: await subscription.messages.next() };
}

/** Reads an event stream up to the text, and hangs up. */
async function readUntil(response, text) {
  let seen = "";
  for await (const chunk of response.body.pipeThrough(new TextDecoderStream())) {
    seen += chunk;
    if (seen.includes(text)) return seen;
  }
  throw new Error(`The stream ended with ${seen}`);
}

for (const protocol of [EXTENDED, "actioncable-v1-msgpack", "actioncable-v1-ext-protobuf"]) {
  test(`a CDI channel serves the Rails client and ${protocol}`, async (t) => {
    const [room, token] = [unique("room"), unique("user")];
    const listener = await enter(new RailsClient(t, { url }), room);
    const options = { url, protocol, query: "", auth: { token }, websocketAuthStrategy: "sub-protocol" };
    const client = new AnyCableClient(t, options);
    const speaker = await enter(client, room);

    speaker.perform("speak", { text: "é", volume: 2 });
    const line = { text: `${token}: é`, volume: 2 };
    assert.deepEqual(await speaker.messages.next(), line);
    client.close();

    assert.deepEqual(await listener.messages.take(3), [line, "left after 1", "destroyed"]);
  });
}

test("a refused client is told after the upgrade", async (t) => {
  const client = new RailsClient(t, { url, query: "jid=wrong" });

  assert.deepEqual(await client.frame("disconnect"), { type: "disconnect", reason: "unauthorized", reconnect: false });
  await client.closed();
});

test("a broadcast reaches an event stream, which resumes from its last id", async (t) => {
  const stream = unique("events");
  const { signedName } = await enter(new RailsClient(t, { url }), stream);
  const events = `${BASE}events?jid=user-0&signed_stream=${encodeURIComponent(signedName)}`;
  const response = await fetch(events);

  assert.equal((await post({ stream, data: "forged" }, "wrong")).status, 401);
  assert.equal((await post(["é\nb", "two"].map((data) => ({ stream, data })))).status, 201);
  const [, id] = (await readUntil(response, "data: two\n\n")).match(/id: (1\/.*)\ndata: é\ndata: b\n\n/);
  const replay = await readUntil(await fetch(events, { headers: { "Last-Event-ID": id } }), "confirm_history");

  assert.match(replay, /data: two/);
  assert.doesNotMatch(replay, /data: b/);
  assert.equal((await fetch(`${BASE}events?jid=user-0&channel=Nowhere`)).status, 400);
});

test("a back end sees who is present", async (t) => {
  const room = `rooms/${unique("présent")}`;
  const member = await enter(new AnyCableClient(t, { url, protocol: EXTENDED }), room);
  await member.channel.presence.join("7", "here");
  await member.presence.next();

  const response = await fetch(`${BASE}api/presence/${room}/users`, { headers: { Authorization: "Bearer api" } });

  assert.deepEqual(await response.json(), { type: "info", total: 1, records: [{ id: "7", info: "here" }] });
});
