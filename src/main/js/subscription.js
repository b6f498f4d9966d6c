import { markHandled } from "./deferred.js";
import { CryoError } from "./error.js";
import { notify } from "./events.js";
import { backoff } from "./options.js";
import { Roster } from "./roster.js";
import { decodeData, encodeData } from "./topic-data.js";
import { samePosition } from "./topic-listener.js";

/**
 * @import { Member, Position, Subscription } from "./api.js"
 * @import { Calls } from "./calls.js"
 * @import { Settings } from "./options.js"
 * @import { Notice } from "./topic-data.js"
 * @import { TopicListener } from "./topic-listener.js"
 */

/**
 * @typedef {object} SubscriptionHost
 * @property {Calls} calls
 * @property {Settings} settings
 * @property {() => boolean} isOpen
 * @property {(error: CryoError) => void} report
 * @property {() => void} release forgets this subscription
 */

const RPC_UNAVAILABLE = -32002;

/** @param {CryoError} error */
function isTemporary(error) {
  return ["timeout", "buffer_full"].includes(error.code) || error.rpc?.code === RPC_UNAVAILABLE;
}

/**
 * The one subscription that the client holds on the server for a topic, shared by all its listeners. It subscribes
 * again in each new session.
 */
export class TopicSubscription {
  #topic;
  #host;
  /** @type {Set<TopicListener>} */
  #listeners = new Set();
  /** @type {Roster | undefined} */
  #roster;
  /**
   * While a request is pending, the position that it replays from. Afterwards, that of the last message.
   * @type {Position | undefined}
   */
  #position;
  /** @type {"new" | "asking" | "live" | "ended"} */
  #state = "new";
  /** Whether the present session has confirmed a subscription, which a further request would replace. */
  #isOnServer = false;
  /** Incremented by each subscribe request and at the end. Responses and retries of an older generation are ignored. */
  #generation = 0;
  /** @type {Set<ReturnType<typeof setTimeout>>} */
  #retryTimers = new Set();

  /**
   * @param {string} topic
   * @param {SubscriptionHost} host
   */
  constructor(topic, host) {
    this.#topic = topic;
    this.#host = host;
  }

  /** @param {TopicListener} listener */
  add(listener) {
    this.#listeners.add(listener);
    if (listener.options.onMembers) {
      this.#roster ??= new Roster((members) => this.#tell(({ options }) => notify(options.onMembers, [...members])));
    }
    if (this.#state === "new" || (listener.position && !samePosition(listener.position, this.#position))) {
      this.#ask();
    } else if (this.#state === "live") {
      listener.position = this.#position;
      listener.admit();
      if (listener.options.onMembers) this.#listMembers();
    }
  }

  /** @param {TopicListener} listener */
  async remove(listener) {
    if (listener.state === "ended") return;
    listener.end(new CryoError("cancelled", `The subscription to ${this.#topic} was cancelled`));
    this.#listeners.delete(listener);
    const wasLast = this.#listeners.size === 0;
    if (wasLast) this.#end();
    else if (!listener.presence || this.#presence) return;
    await this.#callAcrossOutages(wasLast ? "cryo.unsubscribe" : "cryo.presence.leave").catch((error) => {
      if (error.code !== "session_lost" && error !== this.#host.calls.closedWith) throw error;
    });
  }

  /**
   * Subscribes again in a new session. A subscription that was never confirmed needs nothing here: its request is still
   * in the outbox, or fails and is repeated.
   */
  renew() {
    this.#isOnServer = false;
    if (this.#hasLiveListener) this.#ask();
  }

  /** @param {CryoError} error */
  close(error) {
    this.#end();
    for (const listener of this.#listeners) listener.end(error);
  }

  /**
   * @param {string} method
   * @param {Notice} notice
   */
  notified(method, notice) {
    const { topic, epoch, offset, event, id, info } = notice;
    if (method === "cryo.gap") {
      // The server sends a gap notice ahead of its queue, so the notice may come before the confirmation.
      for (const listener of [...this.#listeners]) if (listener.state !== "ended") listener.reportGap(topic);
      this.#listMembers();
    } else if (method === "cryo.message") {
      // Before the confirmation a message belongs to the subscription that is being replaced, and will be replayed.
      if (this.#state !== "live") return;
      const data = decodeData(notice);
      if (this.#position) this.#position = { epoch, offset };
      this.#tell((listener) => listener.deliver({ topic, data, epoch, offset }));
    } else if (method === "cryo.whisper" && this.#isOnServer) {
      const data = decodeData(notice);
      this.#tell(({ options }) => notify(options.onWhisper, { topic, data }));
    } else if (method === "cryo.presence" && this.#isOnServer) {
      this.#tell(({ options }) => notify(options.onPresence, { topic, event, id, info }));
      this.#roster?.changed({ event, id, info });
    }
  }

  /**
   * @param {TopicListener} listener
   * @returns {Subscription}
   */
  expose(listener) {
    const leave = () => {
      listener.presence = undefined;
    };
    return {
      topic: this.#topic,
      get position() {
        return listener.position && { ...listener.position };
      },
      join: async (info) => {
        await this.#callWhenLive(listener, "cryo.presence.join", { info }, () => {
          listener.presence = { info };
          // If this listener has unsubscribed during the call and no other wants presence, undo the join.
          if (this.#state !== "ended" && !this.#presence) markHandled(this.#callAcrossOutages("cryo.presence.leave"));
        });
      },
      leave: async () => {
        leave();
        if (!this.#presence) await this.#call("cryo.presence.leave", {}, leave);
      },
      members: async () => /** @type {{ members: Member[] }} */ (await this.#call("cryo.presence.list")).members,
      whisper: async (data) => void (await this.#callWhenLive(listener, "cryo.whisper", encodeData(data))),
      unsubscribe: () => this.remove(listener),
    };
  }

  get #hasLiveListener() {
    return [...this.#listeners].some(({ state }) => state === "live");
  }

  get #presence() {
    return [...this.#listeners].find(({ presence }) => presence)?.presence;
  }

  /** @param {(listener: TopicListener) => void} action may add or remove listeners */
  #tell(action) {
    for (const listener of [...this.#listeners]) if (listener.state === "live") action(listener);
  }

  /** Subscribes from the position of the listener that is furthest behind. */
  #ask(tries = 0) {
    this.#state = "asking";
    this.#voidWork();
    const generation = this.#generation;
    const positions = [...this.#listeners].flatMap(({ position }) => position ?? []);
    const since = positions.sort((one, other) => one.offset - other.offset).at(0);
    this.#position = since;
    this.#callAcrossOutages("cryo.subscribe", { since }, (/** @type {Partial<Position> | null} */ result) => {
      if (generation === this.#generation) this.#confirmed(since, result ?? {});
    }).catch((error) => {
      if (generation === this.#generation) this.#askFailed(error, tries);
    });
  }

  /**
   * @param {Position | undefined} since
   * @param {Partial<Position> & { recovered?: boolean }} result
   */
  #confirmed(since, { epoch, offset, recovered = false }) {
    const newest = epoch === undefined || offset === undefined ? undefined : { epoch, offset };
    const listeners = [...this.#listeners];
    const outcomes = listeners.map((listener) => listener.confirmed(since, newest, recovered));
    this.#isOnServer = true;
    if (outcomes.includes("behind")) {
      this.#ask();
    } else {
      this.#state = "live";
      this.#position = recovered ? since : newest;
      for (const listener of listeners) listener.admit();
      if (this.#presence) this.#persist(async () => this.#presence && this.#call("cryo.presence.join", this.#presence));
      this.#listMembers();
    }
    for (const [index, listener] of listeners.entries()) {
      if (outcomes[index] === "gap" && listener.state !== "ended") listener.reportGap(this.#topic);
    }
  }

  /**
   * @param {CryoError} error
   * @param {number} tries
   */
  #askFailed(error, tries) {
    if (error.code === "session_lost") return this.#ask();
    if (isTemporary(error) && this.#hasLiveListener) return this.#later(tries, () => this.#ask(tries + 1));
    // The server may have refused only a new listener's `since`, which is no reason to end the other listeners.
    const newcomers = [...this.#listeners].filter(({ state, position }) => state === "waiting" && position);
    const refused = error.code === "rpc" && newcomers.length > 0 ? newcomers : [...this.#listeners];
    for (const listener of refused) this.#listeners.delete(listener);
    if (this.#listeners.size > 0) {
      this.#ask();
    } else {
      this.#end();
      // Unsubscribe, because the server may still act on a call that timed out, and keeps the old subscription when it
      // refuses a replacement.
      if (error.code === "timeout" || this.#isOnServer) markHandled(this.#callAcrossOutages("cryo.unsubscribe"));
    }
    for (const listener of refused) listener.refuse(error);
  }

  #end() {
    this.#state = "ended";
    this.#voidWork();
    this.#host.release();
  }

  #listMembers() {
    const roster = this.#roster;
    if (!roster || this.#state !== "live") return;
    this.#persist(() => {
      const takeList = roster.expectList();
      return this.#call("cryo.presence.list", {}, (/** @type {{ members: Member[] }} */ list) =>
        takeList(list.members),
      );
    });
  }

  /**
   * Retries a background call until it succeeds, is refused, or belongs to an older generation.
   * @param {() => Promise<unknown>} work
   */
  #persist(work, tries = 0) {
    const generation = this.#generation;
    work().catch((/** @type {CryoError} */ error) => {
      if (generation !== this.#generation) return;
      if (isTemporary(error)) this.#later(tries, () => this.#persist(work, tries + 1));
      else this.#host.report(error);
    });
  }

  /**
   * @param {number} tries
   * @param {() => void} retry
   */
  #later(tries, retry) {
    const timer = setTimeout(
      () => {
        this.#retryTimers.delete(timer);
        retry();
      },
      backoff(this.#host.settings, tries),
    );
    this.#retryTimers.add(timer);
  }

  #voidWork() {
    this.#generation++;
    for (const timer of this.#retryTimers) clearTimeout(timer);
    this.#retryTimers.clear();
  }

  /**
   * Makes a call that the server allows only to a subscriber. It throws rather than queues, since a queued call would
   * reach a new session before the subscription is renewed.
   * @param {TopicListener} listener
   * @param {string} method
   * @param {object} params
   * @param {() => void} [onResult]
   */
  #callWhenLive(listener, method, params, onResult) {
    if (listener.state === "ended") throw new CryoError("closed", `The subscription to ${this.#topic} has ended`);
    if (!this.#isOnServer || !this.#host.isOpen()) {
      throw new CryoError("disconnected", `The subscription to ${this.#topic} is waiting to be renewed`);
    }
    return this.#call(method, params, onResult);
  }

  /**
   * @template Result
   * @param {string} method
   * @param {object} [params]
   * @param {(result: Result) => void} [onResult]
   */
  #call(method, params, onResult) {
    return this.#host.calls.call(method, { topic: this.#topic, ...params }, onResult);
  }

  /**
   * @template Result
   * @param {string} method
   * @param {object} [params]
   * @param {(result: Result) => void} [onResult]
   */
  #callAcrossOutages(method, params, onResult) {
    return this.#host.calls.call(method, { topic: this.#topic, ...params }, onResult, true);
  }
}
