import { MiB, toHex } from "./bytes.js";

/** @import { Dialect, FrameType } from "./api.js" */

/**
 * `position` is a chunk's index in Cryo 3 and its byte offset in CAMP; `start` and `end` count in the same unit.
 * @typedef {"ack" | "txid" | "size" | "mode" | "position" | "start" | "end" | "version" | "featuresHigh" | "features"} FieldName
 * @typedef {Record<FieldName, number> & { type: FrameType, payload: Uint8Array }} Frame
 * @typedef {Partial<Frame> & { type: FrameType }} OutgoingFrame
 * @typedef {{ width: number, get(view: DataView, at: number): number, set(view: DataView, at: number, value: number): void }} Integer
 * @typedef {{ type: FrameType, code: number, fields: [FieldName | "code", Integer][], headerLength: number }} Layout
 */

/** The ack number of a frame that has none, or that refers to none. */
export const NO_ACK = 0xffffffff;
export const PUSH = 0;
export const PULL = 1;

/** @type {Integer} */
const U8 = { width: 1, get: (view, at) => view.getUint8(at), set: (view, at, n) => view.setUint8(at, n) };
/** @type {Integer} */
const U32 = { width: 4, get: (view, at) => view.getUint32(at), set: (view, at, n) => view.setUint32(at, n) };
/** @type {Integer} */
const I32 = { ...U32, get: (view, at) => view.getInt32(at) };
/** @type {Integer} */
const U64 = {
  width: 8,
  get: (view, at) => Number(view.getBigUint64(at)),
  set: (view, at, n) => view.setBigUint64(at, BigInt(n)),
};
/** @type {Integer} */
const I64 = { ...U64, get: (view, at) => Number(view.getBigInt64(at)) };

const NO_PAYLOAD = new Uint8Array();

/** @type {Omit<Frame, "type" | "payload">} */
const ABSENT_FIELDS = {
  ack: NO_ACK,
  txid: 0,
  size: -1,
  mode: PUSH,
  position: 0,
  start: 0,
  end: 0,
  version: 0,
  featuresHigh: 0,
  features: 0,
};

/**
 * Encodes and decodes the frames of one dialect. A frame is the session id (sid), the fields of the frame type's
 * layout, and then the payload.
 */
export class Codec {
  #byType;
  #byCode;
  #codeAt;

  /**
   * @param {Dialect} name
   * @param {{ sidLength: number, codeAt: number, maxPayload: number }} shape
   * @param {Layout[]} layouts
   */
  constructor(name, { sidLength, codeAt, maxPayload }, layouts) {
    this.name = name;
    this.sidLength = sidLength;
    this.maxPayload = maxPayload;
    this.hasStreams = name !== "cryo2";
    this.#codeAt = codeAt;
    this.#byType = new Map(layouts.map((layout) => [layout.type, layout]));
    this.#byCode = new Map(layouts.map((layout) => [layout.code, layout]));
  }

  /**
   * @param {Uint8Array} sid
   * @returns {[name: string, value: string]} the query parameter, by which the server also tells the dialect
   */
  sidParameter(sid) {
    const hex = toHex(sid);
    if (this.name === "cryo2") return ["x-cryo-sid", hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")];
    return [this.name === "camp" ? "x-CAMP-sid" : "x-cryo-sid", BigInt(`0x${hex}`).toString()];
  }

  /**
   * @param {Uint8Array} sid
   * @param {OutgoingFrame} frame
   */
  encode(sid, frame) {
    const layout = this.#byType.get(frame.type);
    if (!layout) throw new TypeError(`${this.name} has no frame ${frame.type}`);
    const payload = frame.payload ?? NO_PAYLOAD;
    const bytes = new Uint8Array(sid.length + layout.headerLength + payload.length);
    const view = new DataView(bytes.buffer);
    bytes.set(sid);
    let at = sid.length;
    for (const [name, integer] of layout.fields) {
      integer.set(view, at, name === "code" ? layout.code : (frame[name] ?? ABSENT_FIELDS[name]));
      at += integer.width;
    }
    bytes.set(payload, at);
    return bytes;
  }

  /**
   * @param {Uint8Array} bytes
   * @returns {Frame | undefined} nothing for a short or unknown frame, which the protocol ignores
   */
  decode(bytes) {
    const layout = this.#byCode.get(bytes[this.#codeAt]);
    if (!layout || bytes.length < this.sidLength + layout.headerLength) return undefined;
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    let at = this.sidLength;
    const frame = { ...ABSENT_FIELDS, type: layout.type, payload: bytes.subarray(at + layout.headerLength) };
    for (const [name, integer] of layout.fields) {
      if (name !== "code") frame[name] = integer.get(view, at);
      at += integer.width;
    }
    return frame;
  }
}

/**
 * @param {FrameType} type
 * @param {number} code
 * @param {Partial<Record<FieldName | "code", Integer>>} inOrder
 * @returns {Layout}
 */
function layoutOf(type, code, inOrder) {
  const fields = /** @type {Layout["fields"]} */ (Object.entries(inOrder));
  return { type, code, fields, headerLength: fields.reduce((sum, [, integer]) => sum + integer.width, 0) };
}

/** @type {FrameType[]} */
const CRYO2_TYPES = ["ack", "error", "ping_pong", "text", "binary", "server_hello", "client_hello", "handshake_done"];
const NUMBERED = { code: U8, ack: U32 };
const OF_STREAM = { ...NUMBERED, txid: U32 };

const SINCE_CRYO3 = [
  layoutOf("endpoint_info", 0xff, { ...NUMBERED, version: U32, featuresHigh: U32, features: U32 }),
  layoutOf("bye", 0xfe, NUMBERED),
  layoutOf("ack", 0xfd, NUMBERED),
  layoutOf("error", 0xfc, NUMBERED),
  layoutOf("text", 0xfa, NUMBERED),
  layoutOf("binary", 0xf9, NUMBERED),
  layoutOf("tx_finish", 0x02, OF_STREAM),
];

/** @type {Record<Dialect, Codec>} */
export const CODECS = {
  cryo2: new Codec(
    "cryo2",
    { sidLength: 16, codeAt: 20, maxPayload: Number.POSITIVE_INFINITY },
    CRYO2_TYPES.map((type, code) => layoutOf(type, code, { ack: U32, code: U8 })),
  ),
  cryo3: new Codec("cryo3", { sidLength: 8, codeAt: 8, maxPayload: 16 * MiB }, [
    ...SINCE_CRYO3,
    layoutOf("ping_pong", 0xfb, NUMBERED),
    layoutOf("tx_start", 0x00, { ...OF_STREAM, size: I32 }),
    layoutOf("tx_chunk", 0x01, { code: U8, txid: U32, position: U32 }),
    layoutOf("tx_flow", 0x03, { ...NUMBERED, mode: U8 }),
    layoutOf("tx_fetch", 0x04, { ...OF_STREAM, start: U32, end: U32 }),
    layoutOf("tx_cancel", 0x05, OF_STREAM),
  ]),
  camp: new Codec("camp", { sidLength: 8, codeAt: 8, maxPayload: MiB }, [
    ...SINCE_CRYO3,
    layoutOf("ping_pong", 0xfb, { code: U8 }),
    layoutOf("tx_start", 0x00, { ...OF_STREAM, size: I64, mode: U8 }),
    layoutOf("tx_chunk", 0x01, { code: U8, txid: U32, position: U64 }),
    layoutOf("tx_fetch", 0x03, { ...OF_STREAM, start: U64, end: U64 }),
    layoutOf("tx_cancel", 0x04, OF_STREAM),
  ]),
};
