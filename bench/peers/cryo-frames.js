const HEADER_BYTES = 21;
const ACK_NUMBER = 16;
const TYPE = 20;
const BINARY = 4;

/**
 * Answers Cryo 2 frames as an echo server must, and does nothing else: no authentication, no tracking, no queue.
 * @param {(frame: Buffer) => void} send
 * @returns {(frame: Buffer) => void} what takes one connection's frames
 */
export function echoOver(send) {
  let nextNumber = 0;
  return (frame) => {
    if (frame[TYPE] !== BINARY) {
      return;
    }
    const ack = Buffer.from(frame.subarray(0, HEADER_BYTES));
    ack[TYPE] = 0;
    send(ack);
    frame.writeUInt32BE(nextNumber++, ACK_NUMBER);
    send(frame);
  };
}
