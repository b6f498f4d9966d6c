import assert from "node:assert/strict";
import { createCipheriv, createDecipheriv, createECDH, createHash } from "node:crypto";
import { test } from "node:test";
import { later } from "./events.js";
import { stage } from "./scripted-server.js";

/** Plays the server's part of the handshake with Node's own crypto. */
async function secure(peer) {
  const ecdh = createECDH("prime256v1");
  peer.send({ type: "server_hello", ack: 0, payload: ecdh.generateKeys() });
  const hello = await peer.next("client_hello");
  const hash = createHash("sha256").update(ecdh.computeSecret(hello.payload)).digest();
  peer.send({ type: "handshake_done", ack: hello.ack, text: "null" });
  await peer.messages.take(2);
  let counter = 0;
  return {
    seal(frame) {
      const iv = Buffer.alloc(12);
      iv.writeUInt32BE(counter++, 8);
      const cipher = createCipheriv("aes-128-gcm", hash.subarray(0, 16), iv);
      return Buffer.concat([iv, cipher.update(peer.encode(frame)), cipher.final(), cipher.getAuthTag()]);
    },
    open(message) {
      const cipher = createDecipheriv("aes-128-gcm", hash.subarray(16), message.subarray(0, 12));
      cipher.setAuthTag(message.subarray(-16));
      return peer.codec.decode(Buffer.concat([cipher.update(message.subarray(12, -16)), cipher.final()]));
    },
  };
}

async function secured(t) {
  const scene = await stage(t, { cale: true });
  const connecting = scene.client.connect();
  const peer = await scene.server.links.next();
  const keys = await secure(peer);
  await connecting;
  return { ...scene, peer, keys };
}

const MIXED_SIZES = Array.from({ length: 60 }, (_, index) => (index % 6 ? index : 300_000 + index));

test("large and small messages keep their order in both directions, up to the close", async (t) => {
  const { client, peer, keys, events } = await secured(t);
  for (const size of MIXED_SIZES) later(client.send(new Uint8Array(size)));
  const sent = await peer.messages.take(MIXED_SIZES.length);
  assert.deepEqual(
    sent.map((message) => keys.open(message).payload.length),
    MIXED_SIZES,
  );

  for (const size of MIXED_SIZES) peer.socket.send(keys.seal({ type: "binary", payload: new Uint8Array(size) }));
  peer.socket.close(4000);
  await events.close.next();
  assert.deepEqual(
    events.binary.items.map((bytes) => bytes.length),
    MIXED_SIZES,
  );
});

const INTRUSIONS = {
  replayed: (_peer, _keys, earlier) => earlier,
  plaintext: (peer) => peer.encode({ type: "text", text: "plain".repeat(9) }),
  damaged: (_peer, keys) => keys.seal({ type: "text", text: "damaged" }).fill(0, 14, 30),
  empty: () => Buffer.alloc(0),
};

for (const [name, intrusion] of Object.entries(INTRUSIONS)) {
  test(`a message that is ${name} ends the link, and the next has a new sid`, async (t) => {
    const { server, peer, keys, events } = await secured(t);
    const genuine = keys.seal({ type: "text", text: "genuine" });
    peer.socket.send(genuine);
    peer.socket.send(intrusion(peer, keys, genuine));
    assert.equal(await peer.closed, 4011);
    assert.deepEqual(events.text.items, ["genuine"]);

    const next = await server.links.next();
    assert.notEqual(next.query.get("x-cryo-sid"), peer.query.get("x-cryo-sid"));
    await secure(next);
    assert.deepEqual(await events.open.take(2), [{ resumed: false }, { resumed: false }]);
  });
}

test("a server without CALE never sees a message", async (t) => {
  const { server, client } = await stage(t, { cale: true });
  const sent = later(client.send("secret"));
  const connecting = later(client.connect());
  const peer = await server.links.next();
  peer.send({ type: "text", text: "welcome" });
  assert.equal(await peer.closed, 4010);
  await assert.rejects(connecting, /does not offer CALE/);
  await assert.rejects(sent, { code: "connect_failed" });
  assert.deepEqual(peer.messages.items, []);
});

test("a point that is not on the curve fails the handshake", async (t) => {
  const { server, client } = await stage(t, { cale: true });
  const connecting = later(client.connect());
  (await server.links.next()).send({ type: "server_hello", payload: new Uint8Array(65).fill(4) });
  await assert.rejects(connecting, /4011/);
});

test("a plain client that is offered CALE gives up for good", async (t) => {
  const { server, client, events } = await stage(t, { dialect: "cryo2" });
  await client.connect();
  (await server.links.next()).send({ type: "server_hello", payload: new Uint8Array(65) });
  assert.deepEqual(await events.close.next(), { code: 4010, reason: "The server requires CALE" });
});
