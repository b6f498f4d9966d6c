import assert from "node:assert/strict";
import { createCable, NoopLogger } from "@anycable/core";
import rails from "@rails/actioncable";
import WebSocket from "ws";
import { given } from "../support/environment.js";
import { Inbox, until } from "../support/wait.js";
import { encoderFor } from "./encoders.js";

export const PLAIN = "actioncable-v1-json";
export const EXTENDED = "actioncable-v1-ext-json";

// What the Rails client expects of a browser.
globalThis.addEventListener = () => {};
globalThis.removeEventListener = () => {};

let serial = 0;

/** A name that no other test uses. */
export const unique = (prefix) => `${prefix}-${++serial}`;

export const cableUrl = (port = given("PORT")) => `ws://127.0.0.1:${port}/cable`;

export async function post(body, port = given("PORT")) {
  const response = await fetch(`http://127.0.0.1:${port}/_broadcast`, {
    method: "POST",
    headers: { Authorization: `Bearer ${given("BROADCAST_KEY")}` },
    body: JSON.stringify(body),
  });
  assert.equal(response.status, 201);
}

export const broadcast = (stream, value, meta) => post({ stream, data: JSON.stringify(value), meta });

/** A socket as a browser has it, one event a task, which also records the frames that it receives. */
function recordingSocket(client, headers, decode) {
  return class extends WebSocket {
    constructor(url, protocols, options) {
      super(url, protocols, { allowSynchronousEvents: false, headers: { ...headers, ...options?.headers } });
      client.socket = this;
      this.addEventListener("message", ({ data }) => client.frames.push(decode(data)));
      this.on("error", () => {}); // A close follows.
    }
  };
}

class Client {
  frames = [];
  socket;

  /** The first frame of that type. */
  frame(type) {
    return until(() => this.frames.find((frame) => frame.type === type), `a frame of type ${type}`);
  }

  closed() {
    return until(() => this.socket?.readyState === WebSocket.CLOSED, "the close");
  }

  /** The frames so far, less pings, each as its message or else its type. */
  gist() {
    return this.frames.filter((frame) => frame.type !== "ping").map((frame) => frame.message ?? frame.type);
  }
}

/** `@rails/actioncable`, behind the same few methods as the other client. */
export class RailsClient extends Client {
  constructor(t, { url = cableUrl(), query = `jid=${unique("user")}`, headers = {} } = {}) {
    super();
    this.consumer = rails.createConsumer(`${url}?${query}`);
    rails.adapters.WebSocket = recordingSocket(this, headers, JSON.parse);
    this.consumer.connect();
    t.after(() => this.close());
  }

  subscribe(channel, params = {}) {
    const messages = new Inbox();
    return new Promise((resolve, reject) => {
      const subscription = this.consumer.subscriptions.create(
        { channel, ...params },
        {
          received: messages.put,
          rejected: () => reject(new Error("rejected")),
          connected: () =>
            resolve({
              messages,
              perform: (action, data) => subscription.perform(action, data),
              unsubscribe: () => subscription.unsubscribe(),
            }),
        },
      );
    });
  }

  close() {
    this.consumer.disconnect();
  }
}

/** `@anycable/core`. Further options go to `createCable`. */
export class AnyCableClient extends Client {
  constructor(t, { url = cableUrl(), query = `jid=${unique("user")}`, headers = {}, protocol = PLAIN, ...more } = {}) {
    super();
    const encoder = encoderFor(protocol);
    this.cable = createCable(`${url}?${query}`, {
      protocol,
      encoder,
      logger: new NoopLogger(),
      websocketImplementation: recordingSocket(this, headers, encoder?.decode ?? JSON.parse),
      lazy: false,
      maxMissingPings: 100,
      ...more,
    });
    t.after(() => this.close());
  }

  async subscribe(name, params = {}) {
    const channel = this.cable.subscribeTo(name, params);
    const [messages, presence] = [new Inbox(), new Inbox()];
    channel.on("message", messages.put);
    channel.on("presence", presence.put);
    await channel.ensureSubscribed();
    return {
      channel,
      messages,
      presence,
      perform: (action, data) => channel.perform(action, data),
      unsubscribe: () => channel.disconnect(),
    };
  }

  close() {
    this.cable.disconnect();
  }
}
