/** @import { ErrorCode } from "./api.js" */

/** The error with which the client's promises reject. Its codes are documented in api.d.ts. */
export class CryoError extends Error {
  /**
   * @param {ErrorCode} code
   * @param {string} message
   * @param {{ code: number, data?: unknown }} [rpc]
   */
  constructor(code, message, rpc) {
    super(message);
    this.name = "CryoError";
    /** @readonly */
    this.code = code;
    /** @readonly */
    this.rpc = rpc;
  }
}
