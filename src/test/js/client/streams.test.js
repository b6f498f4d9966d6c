import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { Readable } from "node:stream";
import { test } from "node:test";
import { WebSocket } from "ws";
import { until } from "../support/wait.js";
import { acceptStreams, later } from "./events.js";
import { connected } from "./scripted-server.js";

const CHUNK = 65536;

class BrowserLikeSocket extends WebSocket {
  pause = undefined;
}

async function announced(t, start, options = { dialect: "camp" }) {
  const scene = await connected(t, options);
  const streams = acceptStreams(scene.client);
  if (options.dialect === "cryo3") assert.equal((await scene.peer.acknowledge("tx_flow")).mode, 1);
  scene.peer.send({ type: "tx_start", txid: 3, text: "s", ...start });
  const chunk = (payload, position = 0) =>
    scene.peer.send({ type: "tx_chunk", txid: 3, position, payload: Buffer.from(payload) });
  return { ...scene, chunk, stream: await streams.next() };
}

test("pushed chunks are joined in arrival order, whatever their offsets say", async (t) => {
  const { peer, stream, chunk } = await announced(t, {});
  chunk("abc", 0);
  chunk("de", 4);
  peer.send({ type: "tx_finish", txid: 3 });
  assert.throws(() => stream.read({ start: 1 }), { code: "unsupported" });
  assert.equal(Buffer.from(await stream.bytes()).toString(), "abcde");
  assert.throws(() => stream.read(), /only once/);
});

const BREAKAGES = {
  "the link is lost": ["disconnected", ({ peer }) => peer.socket.terminate()],
  "the client closes": ["closed", ({ client }) => client.close()],
  "the sender gives up": ["stream_broken", ({ peer }) => peer.notice("stream_aborted:3")],
  "it ends early": ["stream_broken", ({ peer }) => peer.send({ type: "tx_finish", txid: 3 })],
  "it runs over": ["stream_broken", ({ chunk }) => chunk("too much")],
  "its txid is used again": ["stream_broken", ({ peer }) => peer.send({ type: "tx_start", txid: 3 })],
  "it is cancelled": ["cancelled", ({ stream }) => stream.cancel()],
};

for (const [name, [code, mishap]] of Object.entries(BREAKAGES)) {
  test(`a reader fails when ${name}`, async (t) => {
    const scene = await announced(t, { size: 6 });
    const reader = scene.stream.read().getReader();
    scene.chunk("abc");
    await reader.read();
    mishap(scene);
    await assert.rejects(reader.read(), { code });
  });
}

test("streams that stand still fail in both directions", async (t) => {
  const { client, peer, stream } = await announced(t, {}, { dialect: "camp", streamTimeout: 30 });
  await assert.rejects(stream.bytes(), { code: "timeout" });
  assert.equal((await peer.next("tx_cancel")).txid, 3);
  await assert.rejects(client.sendStream("s", new Uint8Array(1)), { code: "timeout" });
});

test("a stream is cancelled if nobody listens, or too many are open", async (t) => {
  const { client, peer, events } = await connected(t);
  peer.send({ type: "tx_start", txid: 500 });
  assert.equal((await peer.next("tx_cancel")).txid, 500);
  acceptStreams(client);
  for (let txid = 0; txid <= 64; txid++) peer.send({ type: "tx_start", txid });
  assert.equal((await peer.next("tx_cancel")).txid, 64);
  assert.equal((await events.error.next()).code, "buffer_full");
});

test("a push that outruns its reader fails where the socket cannot pause", async (t) => {
  const options = { dialect: "camp", maxBufferedBytes: 2 * CHUNK, WebSocket: BrowserLikeSocket };
  const { peer, stream, chunk } = await announced(t, {}, options);
  for (let sent = 0; sent < 3; sent++) chunk(Buffer.alloc(CHUNK));
  await peer.next("tx_cancel");
  await assert.rejects(stream.bytes(), { code: "buffer_full" });
});

test("a push that outruns its reader is held back where the socket can pause", async (t) => {
  let socket;
  class Watched extends WebSocket {
    constructor(url) {
      socket = super(url);
    }
  }
  const options = { dialect: "camp", maxBufferedBytes: 2 * CHUNK, WebSocket: Watched };
  const { peer, stream, chunk } = await announced(t, {}, options);
  for (let sent = 0; sent < 40; sent++) chunk(Buffer.alloc(CHUNK));
  peer.send({ type: "tx_finish", txid: 3 });
  await until(() => socket.isPaused);
  assert.equal((await stream.bytes()).length, 40 * CHUNK);
  await peer.settle();
});

test("a pulled stream is fetched no faster than it is read", async (t) => {
  const { peer, stream, chunk } = await announced(
    t,
    { size: 9000, mode: 1 },
    { dialect: "camp", maxBufferedBytes: 4000 },
  );
  await peer.settle();
  assert.deepEqual(peer.all("tx_fetch"), []);
  const reader = stream.read().getReader();
  assert.equal((await peer.next("tx_fetch")).end, 1000);
  chunk(Buffer.alloc(1000));
  await peer.settle();
  assert.deepEqual(peer.all("tx_fetch"), []);
  await reader.read();
  assert.equal((await peer.next("tx_fetch")).start, 1000);
  chunk("misplaced", 5);
  await assert.rejects(reader.read(), { code: "stream_broken" });
});

test("a Cryo 3 range is cut from whole chunks, and the rest is cancelled", async (t) => {
  const content = randomBytes(5 * CHUNK);
  const { peer, stream, chunk } = await announced(t, { size: content.length }, { dialect: "cryo3" });
  assert.throws(() => stream.read({ start: 5, end: 4 }), RangeError);
  const range = stream.bytes({ start: CHUNK + 10, end: 2 * CHUNK + 20 });
  const { start, end } = await peer.next("tx_fetch");
  assert.deepEqual([start, end], [1, 3]);
  for (const index of [1, 2]) chunk(content.subarray(index * CHUNK, (index + 1) * CHUNK), index);
  assert.ok(content.subarray(CHUNK + 10, 2 * CHUNK + 20).equals(await range));
  await peer.next("tx_cancel");
});

test("with chunks of another size a Cryo 3 range fails, but a whole stream needs no TX_FINISH", async (t) => {
  const ranged = await announced(t, { size: 3 * CHUNK }, { dialect: "cryo3" });
  const range = ranged.stream.bytes({ start: CHUNK });
  ranged.chunk("abc", 1);
  await assert.rejects(range, /64 KiB/);

  const { peer, stream, chunk } = await announced(t, { size: 6 }, { dialect: "cryo3" });
  const whole = stream.bytes();
  for (const [index, text] of ["abc", "de", "f"].entries()) {
    await peer.next("tx_fetch");
    chunk(text, index);
  }
  assert.equal(Buffer.from(await whole).toString(), "abcdef");
});

for (const dialect of ["cryo3", "camp"]) {
  test(`${dialect}: an offered Blob is served by range, and finished by a fetch past its end`, async (t) => {
    const { client, peer } = await connected(t, { dialect });
    if (dialect === "cryo3") peer.send({ type: "tx_flow", mode: 1 });
    await peer.settle();
    const content = randomBytes(CHUNK + 5);
    const sending = client.sendStream("größe.bin", new Blob([content]), { pull: true });
    const { txid, size, text } = await peer.acknowledge("tx_start");
    assert.deepEqual([size, text], [content.length, "größe.bin"]);
    const start = dialect === "camp" ? CHUNK : 1;
    peer.send({ type: "tx_fetch", txid, start, end: 10 * start });
    await peer.acknowledge("tx_finish");
    await sending;
    const chunks = peer.all("tx_chunk").map(({ position, payload }) => [position, payload]);
    assert.deepEqual(chunks, [[start, content.subarray(CHUNK)]]);
  });
}

test("an upload reads its source no faster than the network takes it", async (t) => {
  const { client, peer } = await connected(t, { streamTimeout: 3000 });
  let produced = 0;
  async function* endless() {
    for (; ; produced += CHUNK) yield new Uint8Array(CHUNK);
  }
  const sending = later(client.sendStream("s", endless()));
  await peer.acknowledge("tx_start");
  peer.socket.pause();
  await assert.rejects(sending, { code: "timeout" });
  assert.ok(produced > 0 && produced < 48 * 2 ** 20, `${produced} bytes were read`);
});

test("a source that fails is reported as aborted, never as finished", async (t) => {
  const { client, peer } = await connected(t);
  async function* failing() {
    yield new Uint8Array(3);
    throw new Error("disk fault");
  }
  const sending = later(client.sendStream("s", failing()));
  const { txid } = await peer.acknowledge("tx_start");
  await assert.rejects(sending, /disk fault/);
  assert.equal((await peer.next("error")).text, `stream_aborted:${txid}`);
  assert.deepEqual(peer.all("tx_finish"), []);
});

test("a cancel from either side stops an upload and frees its source, even in the middle of a read", async (t) => {
  const { client, peer } = await connected(t);
  const file = new Readable({ read() {} });
  const cancelled = later(client.sendStream("s", file));
  peer.send({ type: "tx_cancel", txid: (await peer.acknowledge("tx_start")).txid });
  await assert.rejects(cancelled, { code: "cancelled" });
  assert.ok(file.destroyed);

  const controller = new AbortController();
  let freed = false;
  const source = new ReadableStream({ cancel: () => (freed = true) });
  const aborted = later(client.sendStream("s", source, { signal: controller.signal }));
  await peer.acknowledge("tx_start");
  await peer.settle();
  controller.abort();
  await assert.rejects(aborted, { name: "AbortError" });
  assert.equal((await peer.next("error")).text, "stream_aborted:1");
  assert.ok(freed);
});

test("sending a stream says why it cannot be done", async (t) => {
  await assert.rejects((await connected(t, { dialect: "cryo2" })).client.sendStream("s", new Blob()), /no streams/);
  const { client, peer } = await connected(t, { dialect: "camp" });
  await assert.rejects(client.sendStream("s", "text"), /must be a Blob/);
  await assert.rejects(client.sendStream("s", new ReadableStream(), { pull: true }), /Only a Blob or bytes/);
  peer.send({ type: "endpoint_info", ack: 0, version: 1, features: 0 });
  await peer.settle();
  await assert.rejects(client.sendStream("s", new Blob()), /takes no streams/);
});
