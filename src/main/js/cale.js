import { concat } from "./bytes.js";

const CURVE = { name: "ECDH", namedCurve: "P-256" };
const IV_LENGTH = 12;
const COUNTER_AT = 8;
const LAST_COUNTER = 0xffffffff;
/**
 * How far behind the highest counter a message may be. Some Cryo servers encrypt a message before they queue it, so
 * their counters arrive out of order.
 */
const REPLAY_WINDOW = 4096;

export function newCaleKeys() {
  return crypto.subtle.generateKey(CURVE, false, ["deriveBits"]);
}

/**
 * The client's side of CALE, Cryo 2's frame encryption. Await each call before making the next one in the same
 * direction.
 */
export class Cipher {
  #sendKey;
  #receiveKey;
  #nextCounter = 0;
  #highestSeen = -1;
  #seen = new Float64Array(REPLAY_WINDOW).fill(-1);

  /**
   * @param {CryptoKey} sendKey
   * @param {CryptoKey} receiveKey
   */
  constructor(sendKey, receiveKey) {
    this.#sendKey = sendKey;
    this.#receiveKey = receiveKey;
  }

  /**
   * @param {CryptoKey} privateKey
   * @param {Uint8Array} serverPoint
   */
  static async agree(privateKey, serverPoint) {
    const { subtle } = crypto;
    const serverKey = await subtle.importKey("raw", serverPoint.slice(), CURVE, false, []);
    const secret = await subtle.deriveBits({ name: "ECDH", public: serverKey }, privateKey, 256);
    const hash = await subtle.digest("SHA-256", secret);
    return new Cipher(
      await subtle.importKey("raw", hash.slice(16), "AES-GCM", false, ["encrypt"]),
      await subtle.importKey("raw", hash.slice(0, 16), "AES-GCM", false, ["decrypt"]),
    );
  }

  /** @param {Uint8Array<ArrayBuffer>} frame */
  async encrypt(frame) {
    while (this.#nextCounter <= LAST_COUNTER) {
      const iv = new Uint8Array(IV_LENGTH);
      new DataView(iv.buffer).setUint32(COUNTER_AT, this.#nextCounter++);
      const sealed = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, this.#sendKey, frame);
      const message = concat([iv, new Uint8Array(sealed)]);
      // Some Cryo servers take a message for plaintext if its byte 20 could be a frame type. Such a result is
      // discarded, and the frame is encrypted again with the next counter.
      if (message[20] > 7) return message;
    }
    throw new Error("The counter is used up");
  }

  /**
   * Rejects a message that is forged, plaintext or replayed.
   * @param {Uint8Array<ArrayBuffer>} message
   */
  async decrypt(message) {
    const iv = message.slice(0, IV_LENGTH);
    const frame = await crypto.subtle.decrypt({ name: "AES-GCM", iv }, this.#receiveKey, message.subarray(IV_LENGTH));
    const counter = new DataView(iv.buffer).getUint32(COUNTER_AT);
    if (counter <= this.#highestSeen - REPLAY_WINDOW || this.#seen[counter % REPLAY_WINDOW] === counter) {
      throw new Error("The message was replayed");
    }
    this.#seen[counter % REPLAY_WINDOW] = counter;
    this.#highestSeen = Math.max(this.#highestSeen, counter);
    return new Uint8Array(frame);
  }
}
