import { defer } from "./deferred.js";
import { CryoError } from "./error.js";
import { notify } from "./events.js";

/** @import { Position, SubscribeOptions, TopicMessage } from "./api.js" */

/**
 * @param {Position | undefined} one
 * @param {Position | undefined} other
 */
export function samePosition(one, other) {
  return one?.epoch === other?.epoch && one?.offset === other?.offset;
}

/**
 * The handlers of one call of `subscribe`, and the position up to which they have had messages. Several listeners may
 * share one TopicSubscription.
 */
export class TopicListener {
  /** @type {"waiting" | "live" | "ended"} */
  state = "waiting";
  ready = defer();
  /** @type {{ info: unknown } | undefined} set while this listener wants the client to be present */
  presence;
  /**
   * Set while the server replays older messages for another listener. This listener skips those that it has already
   * had.
   */
  #isAhead = false;
  #report;

  /**
   * @param {SubscribeOptions} options
   * @param {(error: CryoError) => void} report takes the faults that have no handler
   */
  constructor(options, report) {
    this.options = options;
    this.#report = report;
    /** @type {Position | undefined} */
    this.position = options.since && { epoch: options.since.epoch, offset: options.since.offset };
  }

  admit() {
    if (this.state === "waiting") this.state = "live";
    this.ready.resolve();
  }

  /**
   * Takes the server's answer to a subscribe that asked for everything after `since`.
   * @param {Position | undefined} since
   * @param {Position | undefined} newest
   * @param {boolean} recovered
   * @returns {"complete" | "gap" | "behind"} "behind" if a replay from its own position may still succeed
   */
  confirmed(since, newest, recovered) {
    const own = this.position;
    let outcome = /** @type {"complete" | "gap" | "behind"} */ ("gap");
    if (!own) {
      outcome = this.state === "live" ? "gap" : "complete";
    } else if (samePosition(own, since)) {
      outcome = recovered ? "complete" : "gap";
    } else if (own.epoch === newest?.epoch && own.offset <= newest.offset) {
      outcome = recovered || own.offset === newest.offset ? "complete" : "behind";
    }
    if (!own || outcome === "gap") this.position = newest;
    this.#isAhead = recovered && !samePosition(this.position, since);
    return outcome;
  }

  /** @param {TopicMessage} message */
  deliver(message) {
    const { epoch, offset } = message;
    const had = this.#isAhead && epoch === this.position?.epoch ? this.position.offset : -1;
    this.#isAhead = offset < had;
    if (offset <= had) return;
    if (this.position) this.position = { epoch, offset };
    notify(this.options.onMessage, message);
  }

  /** @param {string} topic */
  reportGap(topic) {
    if (this.options.onGap) notify(this.options.onGap, { topic });
    else this.#report(new CryoError("gap", `Messages of ${topic} were missed`));
  }

  /** @param {CryoError} error what a pending `subscribe` rejects with */
  end(error) {
    this.state = "ended";
    this.ready.reject(error);
  }

  /** @param {CryoError} error */
  refuse(error) {
    const wasLive = this.state === "live";
    this.end(error);
    if (wasLive) notify(this.options.onEnd ?? this.#report, error);
  }
}
