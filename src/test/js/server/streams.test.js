import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { acceptStreams, later } from "../client/events.js";
import { given } from "../support/environment.js";
import { connect, connectThroughProxy } from "./served-client.js";

const CONTENT = randomBytes(5 * 2 ** 20 + 123);

async function* unevenPieces() {
  for (let at = 0; at < CONTENT.length; at += 100_001) yield CONTENT.subarray(at, at + 100_001);
}

async function echo(client, streams, source, options) {
  const [, back] = await Promise.all([
    client.sendStream("größe.bin", source, options),
    streams.next().then(async (stream) => ({ name: stream.name, bytes: await stream.bytes() })),
  ]);
  assert.equal(back.name, "größe.bin");
  return back.bytes;
}

for (const options of [{ dialect: "cryo3" }, { dialect: "cryo3", pull: false }, { dialect: "camp" }]) {
  const name = JSON.stringify(options);

  test(`${name}: every kind of source comes back intact`, async (t) => {
    const { client, events } = await connect(t, options);
    const streams = acceptStreams(client);
    assert.ok(CONTENT.equals(await echo(client, streams, unevenPieces())));
    assert.ok(CONTENT.equals(await echo(client, streams, new Blob([CONTENT]), { pull: true })));
    assert.deepEqual(await echo(client, streams, new Blob(["abc"]).stream()), Uint8Array.of(97, 98, 99));
    assert.deepEqual(await echo(client, streams, new Uint8Array(), { pull: true }), new Uint8Array());
    assert.deepEqual(events.error.items, []);
  });

  test(`${name}: messages pass an open stream, and giving it up breaks its echo`, async (t) => {
    const { client, events } = await connect(t, options);
    const streams = acceptStreams(client);
    let feed;
    const sending = later(client.sendStream("s", new ReadableStream({ start: (controller) => (feed = controller) })));
    feed.enqueue(CONTENT.subarray(0, 200_000));
    const reading = later((await streams.next()).bytes());
    await client.send("between");
    assert.equal(await events.text.next(), "between");
    feed.error(new Error("disk fault"));
    await assert.rejects(sending, /disk fault/);
    await assert.rejects(reading, { code: "stream_broken" });
  });
}

for (const dialect of ["cryo3", "camp"]) {
  test(`${dialect}: an offered file is pulled whole or by range`, async (t) => {
    const file = readFileSync(given("OFFERED_FILE"));
    const { client } = await connect(t, { dialect });
    const streams = acceptStreams(client);
    for (const range of [{}, { start: 70_000, end: 2_500_000 }, { start: file.length - 1 }, { start: 9, end: 9 }]) {
      await client.send("offer");
      const stream = await streams.next();
      assert.deepEqual([stream.pulled, stream.size], [true, file.length]);
      assert.ok(file.subarray(range.start, range.end).equals(await stream.bytes(range)), JSON.stringify(range));
    }
  });
}

test("cancelling the echo cancels the upload that feeds it", async (t) => {
  const { client } = await connect(t, { dialect: "camp" });
  client.on("stream", (stream) => stream.cancel());
  const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1000)) });
  await assert.rejects(client.sendStream("s", endless), { code: "cancelled" });
});

test("a lost link fails both ends of a stream, and streams work again after the resume", async (t) => {
  const { proxy, client, events } = await connectThroughProxy(t);
  const streams = acceptStreams(client);
  const sending = later(client.sendStream("s", new ReadableStream()));
  const reading = later((await streams.next()).bytes());
  proxy.cut();
  await assert.rejects(sending, { code: "disconnected" });
  await assert.rejects(reading, { code: "disconnected" });
  assert.deepEqual(await events.open.next(), { resumed: true });
  assert.ok(CONTENT.equals(await echo(client, streams, CONTENT)));
});
