/** Checks the numbers that one subscriber gets: each once and in order, unless its protocol said otherwise. */
export class Ledger {
  last = 0;
  received = 0;
  /** Missed after a notice that allowed for it. */
  reported = 0;
  faults = [];
  #noticed = false;
  #noticedSinceLast = false;

  /** The client was told that it may have missed messages. */
  notice() {
    this.#noticed = true;
    this.#noticedSinceLast = true;
  }

  message(number) {
    if (number !== this.last + 1) {
      // A store that restarted empty has also lost the key by which a repeated publish is recognised.
      const excused = number === this.last ? this.#noticedSinceLast : this.#noticed && number > this.last;
      if (excused) this.reported += Math.max(0, number - this.last - 1);
      else this.faults.push(`${number} came after ${this.last} at ${new Date().toISOString()}`);
      this.#noticed = false;
    }
    this.#noticedSinceLast = false;
    this.received++;
    this.last = Math.max(this.last, number);
  }

  /** Lets a notice lapse, once everything from the time that it was given has come. */
  settle() {
    this.#noticed = false;
  }
}
