import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Cipher, CODECS } from "./source.js";

const vectors = (name) => JSON.parse(readFileSync(new URL(`../../resources/vectors/${name}.json`, import.meta.url)));
const bytes = (hex) => Uint8Array.from(Buffer.from(hex, "hex"));
const hexOf = (data) => Buffer.from(data).toString("hex");
const sidOf = (sid) => bytes(sid.includes("-") ? sid.replaceAll("-", "") : BigInt(sid).toString(16).padStart(16, "0"));

const CRYO2_TYPES = ["ack", "error", "ping_pong", "text", "binary", "server_hello", "client_hello", "handshake_done"];
const typeOf = (dialect, { name, type }) =>
  dialect === "cryo2"
    ? CRYO2_TYPES[type]
    : name.match(/^(tx_[a-z]+|endpoint_info|[a-z]+)/)[1].replace(/^p[io]ng$/, "ping_pong");

for (const [dialect, codec] of Object.entries(CODECS)) {
  const { frames, upgrade } = vectors(dialect);

  test(`${dialect}: every frame is encoded and decoded as the originals do`, () => {
    assert.ok(frames.length > 5);
    for (const vector of frames) {
      const numbers = { ...vector, position: vector.seq ?? vector.offset };
      const frame = {
        type: typeOf(dialect, vector),
        payload: bytes(vector.payload_hex ?? hexOf(vector.text ?? "")),
      };
      for (const field of ["ack", "txid", "size", "mode", "position", "start", "end", "version", "features"]) {
        if (numbers[field] !== undefined) frame[field] = Number(numbers[field]);
      }
      assert.equal(hexOf(codec.encode(sidOf(vector.sid), frame)), vector.hex, vector.name);
      const decoded = codec.decode(bytes(vector.hex));
      assert.deepEqual(decoded, { ...decoded, ...frame }, vector.name);
    }
  });

  test(`${dialect}: a frame cut inside its header, or of no known type, is ignored`, () => {
    for (const { hex } of frames) {
      const whole = bytes(hex);
      const headerLength = whole.length - codec.decode(whole).payload.length;
      for (let length = 0; length < headerLength; length++)
        assert.equal(codec.decode(whole.slice(0, length)), undefined);
    }
    assert.equal(codec.decode(new Uint8Array(40).fill(0x77)), undefined);
  });

  test(`${dialect}: the sid is written as the originals write it`, () => {
    assert.ok(upgrade[0].target.endsWith(codec.sidParameter(sidOf(upgrade[0].sid)).join("=")));
  });
}

async function cipherOf(vector) {
  const part = (hex) => Buffer.from(hex, "hex").toString("base64url");
  const point = vector.client_public;
  const key = { kty: "EC", crv: "P-256", d: part(vector.client_private) };
  Object.assign(key, { x: part(point.slice(2, 66)), y: part(point.slice(66)) });
  const privateKey = await crypto.subtle.importKey("jwk", key, { name: "ECDH", namedCurve: "P-256" }, false, [
    "deriveBits",
  ]);
  return Cipher.agree(privateKey, bytes(vector.server_public));
}

for (const vector of vectors("cryo2").cale) {
  test(`CALE, ${vector.name}: decrypts once, and encrypts as the originals do`, async () => {
    const cipher = await cipherOf(vector);
    for (const { from, counter, plain_hex, wire_hex } of vector.encrypted) {
      if (from === "server") {
        assert.equal(hexOf(await cipher.decrypt(bytes(wire_hex))), plain_hex);
        await assert.rejects(cipher.decrypt(bytes(wire_hex)), /replayed/);
      } else if (counter < 4) {
        assert.equal(hexOf(await cipher.encrypt(bytes(plain_hex))), wire_hex);
      }
    }
  });
}

test("CALE takes counters out of order, but none that its window has left behind", async () => {
  const [vector] = vectors("cryo2").cale;
  const cipher = await cipherOf(vector);
  const wire = (n) => bytes(vector.encrypted.find(({ from, counter }) => from === "server" && counter === n).wire_hex);
  for (const counter of [2, 0, 1, 0xffffffff]) await cipher.decrypt(wire(counter));
  await assert.rejects(cipher.decrypt(wire(3)), /replayed/);
});

test("CALE skips the counters that existing servers misread", async () => {
  const [vector] = vectors("cryo2").cale;
  const cipher = await cipherOf(vector);
  const counters = [];
  for (let sent = 0; sent < 500; sent++) {
    const message = Buffer.from(await cipher.encrypt(bytes(vector.encrypted[0].plain_hex)));
    assert.ok(message[20] > 7);
    counters.push(message.readUInt32BE(8));
  }
  assert.equal(new Set(counters).size, 500);
  assert.deepEqual(counters.slice(8, 10), [8, 10]);
});
