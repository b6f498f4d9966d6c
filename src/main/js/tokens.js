import { fromBase64, fromUtf8, toBase64, toUtf8 } from "./bytes.js";

/** @import { Options } from "./api.js" */

/** Where a client's tokens come from. Without a source, the request's cookies or headers identify the caller. */
export class Tokens {
  #source;

  /** @param {Options["token"]} source */
  constructor(source) {
    this.#source = source;
  }

  /** Whether a refused or expired token may be followed by a better one. */
  get areRenewable() {
    return typeof this.#source === "function";
  }

  get isAbsent() {
    return this.#source === undefined;
  }

  /** Whether the only token is a JWT whose `exp` has passed, by this machine's clock. */
  get haveExpired() {
    if (typeof this.#source !== "string") return false;
    try {
      const claims = this.#source.split(".")[1].replaceAll("-", "+").replaceAll("_", "/");
      const { exp } = JSON.parse(fromUtf8(fromBase64(claims)));
      return typeof exp === "number" && exp * 1000 < Date.now();
    } catch {
      return false; // It is no JWT.
    }
  }

  async next() {
    if (typeof this.#source !== "function") return this.#source;
    const token = await this.#source();
    if (typeof token !== "string") throw new TypeError("The token function must return a string");
    return token;
  }

  /** @param {string} token the token that the server has accepted in place of the previous one */
  refreshed(token) {
    if (!this.areRenewable) this.#source = token;
  }
}

/**
 * Returns the subprotocol that carries a token. The subprotocol list is the only header that a browser lets a page set.
 * @param {string} token
 */
export function bearerSubprotocol(token) {
  return `cryo.bearer.${toBase64(toUtf8(token)).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

/**
 * Returns an error's text with any token removed. A browser's error may quote the URL or the subprotocols.
 * @param {unknown} error
 */
export function withoutToken(error) {
  return String(error).replace(/(authorization=|cryo\.bearer\.)[^&\s]*/g, "$1…");
}
