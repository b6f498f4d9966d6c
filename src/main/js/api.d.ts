/** A connection to a Cryo server that repairs itself until it is closed. */
export class CryoClient {
  /**
   * @param url the endpoint, as `ws(s)://` or `http(s)://`; in a browser it may be relative to the page
   * @throws TypeError if an option is wrong, or there is no WebSocket class
   */
  constructor(url: string | URL, options?: Options);

  readonly state: State;

  /** Adds a listener, and returns a function that removes it. */
  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): () => void;

  /**
   * Adds a listener that gets each text as a JSON value, and returns a function that removes it. `check` may validate
   * and convert the value. A text that is not JSON, or that makes `check` throw, is an `error` event instead.
   */
  onTextAs<T = unknown>(listener: (value: T) => void, check?: (json: unknown) => T): () => void;

  /**
   * Resolves once the link is up. If the first attempt fails the client is closed, unless `retryFirstAttempt` is set;
   * later losses are repaired. A closed client starts afresh, and one that is waiting to reconnect tries at once.
   */
  connect(): Promise<void>;

  /** Sends text or bytes, in order, and resolves on the server's ACK. Without a link the message waits for one. */
  send(message: string | Bytes): Promise<void>;

  /** Sends a value as JSON text, as `send` does. */
  sendJson(value: unknown): Promise<void>;

  /** Sends a named stream, no faster than the network takes it. Resolves when the server has confirmed its end. */
  sendStream(name: string, source: StreamSource, options?: StreamOptions): Promise<void>;

  /** Resolves with the round-trip time in milliseconds. */
  ping(): Promise<number>;

  /** Calls a JSON-RPC method. An error that the server returns has the code `rpc`. */
  call<Result = unknown>(method: string, params?: object): Promise<Result>;

  /**
   * Subscribes to a topic, or to a pattern that ends in `/*` or `/**`, and resolves once the subscription is live.
   * It is renewed after a reconnect. Any number of subscriptions may share a topic.
   */
  subscribe(topic: string, options: SubscribeOptions | ((message: TopicMessage) => void)): PendingSubscription;

  /** Publishes text, bytes or a JSON value. Publishing again with the same `key` has no further effect. */
  publish(topic: string, data: unknown, options?: { key?: string }): Promise<Position>;

  /** Replaces the session's token in place, by default with a new one from the `token` function. */
  refresh(token?: string): Promise<{ expiresAt?: number }>;

  /** Ends the session and its subscriptions. Whatever is still pending rejects with `closed`. Listeners stay. */
  close(): void;
}

export interface Options {
  /**
   * A function is asked whenever a new session starts, which lets the client outlive a token. Without a token, the
   * request's cookies or `headers` identify the caller.
   */
  token?: string | (() => string | Promise<string>);
  /** `subprotocol` keeps the token out of the URL, and so out of access logs. Default: `url`. */
  tokenIn?: "url" | "subprotocol";
  /** Headers of the upgrade request, such as `Cookie`. Only with the `WebSocket` of the package `ws`. */
  headers?: Record<string, string>;
  /** Default: `cryo3`, or with `cale`, `cryo2`. */
  dialect?: Dialect;
  /** Encrypts frames. Cryo 2 only, and no substitute for TLS. */
  cale?: boolean;
  /** In Cryo 3, asks the server to send files only as fast as they are read. Default: true. */
  pull?: boolean;
  /** Default: the global class. On Node 20, pass that of the package `ws`. */
  WebSocket?: new (
    url: string,
  ) => object;
  /** Defaults: 250 ms, 30 s, and no limit on failed attempts in a row. */
  reconnect?: false | { minDelay?: number; maxDelay?: number; attempts?: number };
  /** Keeps trying when the server is unreachable at first, as after a lost link. Default: false. */
  retryFirstAttempt?: boolean;
  /** Milliseconds for one attempt to connect. Default: 10 s. */
  connectTimeout?: number;
  /** Milliseconds of silence before a ping, and again before the link counts as lost. 0 is off. Default: 15 s. */
  keepAlive?: number;
  /** Milliseconds for a call or a ping. Default: 30 s. */
  callTimeout?: number;
  /** Milliseconds that a stream may stand still. Default: 60 s. */
  streamTimeout?: number;
  /** Bytes of unacknowledged messages, and of each incoming stream that are not read yet. Default: 16 MiB. */
  maxBufferedBytes?: number;
}

export type Dialect = "cryo2" | "cryo3" | "camp";
export type State = "new" | "connecting" | "open" | "reconnecting" | "closed";
export type Bytes = ArrayBuffer | ArrayBufferView;

export interface Events {
  /** The link is up. Unless `resumed`, the server has started a new session. */
  open: { resumed: boolean };
  /** The link is lost, and the client will reconnect. */
  disconnect: CloseReason;
  /** `attempts` attempts in a row have failed, and the next follows after `delay` milliseconds. */
  retry: CloseReason & { attempts: number; delay: number };
  /** The client has ended. The code is 4401 or 4403 if the server refused it with that HTTP status. */
  close: CloseReason;
  text: string;
  binary: Uint8Array;
  /** Without a listener, streams are cancelled. */
  stream: IncomingStream;
  /** A fault that belongs to no promise. Without a listener it goes to the console. */
  error: CryoError;
  /** Every frame, for diagnosis. */
  frame: FrameInfo;
}

export interface CloseReason {
  code: number;
  reason: string;
}

export interface FrameInfo {
  direction: "in" | "out";
  type: FrameType;
  ack: number | undefined;
  /** Not encrypted. Do not change it. */
  payload: Uint8Array;
}

export type FrameType =
  | "ack"
  | "error"
  | "ping_pong"
  | "text"
  | "binary"
  | "server_hello"
  | "client_hello"
  | "handshake_done"
  | "endpoint_info"
  | "bye"
  | "tx_start"
  | "tx_chunk"
  | "tx_finish"
  | "tx_flow"
  | "tx_fetch"
  | "tx_cancel";

export type StreamSource = Blob | Bytes | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export interface StreamOptions {
  /** In CAMP, announces a Blob or bytes and lets the server fetch the ranges that it wants. */
  pull?: boolean;
  signal?: AbortSignal;
}

/** Take the content once. If the stream breaks, its reader gets an error, never a clean end. */
export interface IncomingStream {
  /** Chosen by the server. It is not safe as a file name. */
  readonly name: string;
  readonly size: number | undefined;
  /** Whether the server waits to be asked. Only then can a range be read. */
  readonly pulled: boolean;
  read(range?: ByteRange): ReadableStream<Uint8Array>;
  /** Reads the content into memory. */
  bytes(range?: ByteRange): Promise<Uint8Array>;
  cancel(): void;
}

/** From `start` up to, not including, `end`. */
export interface ByteRange {
  start?: number;
  end?: number;
}

export interface Position {
  epoch: string;
  offset: number;
}

export interface TopicMessage extends Position {
  topic: string;
  /** A string, a Uint8Array or a JSON value, as it was published. */
  data: unknown;
}

export interface Member {
  id: string;
  info?: unknown;
}

export interface SubscribeOptions {
  /** Replays what came after this position. Not for patterns. */
  since?: Position;
  onMessage?: (message: TopicMessage) => void;
  /** Messages were missed; delivery goes on. Without this handler a gap is an `error` event. */
  onGap?: (gap: { topic: string }) => void;
  onWhisper?: (whisper: { topic: string; data: unknown }) => void;
  /** One join or leave. Those that happen between two sessions are not repeated. */
  onPresence?: (change: Member & { topic: string; event: "join" | "leave" }) => void;
  /** All members: at the start, after each change and after a reconnect. Not for patterns. */
  onMembers?: (members: Member[]) => void;
  /** The server refused to renew the subscription, which has ended. Without this handler it is an `error` event. */
  onEnd?: (error: CryoError) => void;
}

export interface PendingSubscription extends Promise<Subscription> {
  /** Stops the handlers at once, live or not. Before it is live, the promise rejects with `cancelled`. */
  unsubscribe(): Promise<void>;
}

export interface Subscription {
  readonly topic: string;
  /** How far messages have been delivered; good for `since`. Undefined for a pattern. */
  readonly position: Position | undefined;
  /** Joins the topic's presence, now and after each reconnect. */
  join(info?: unknown): Promise<void>;
  leave(): Promise<void>;
  members(): Promise<Member[]>;
  /** Sends to the topic's other clients. The message is not stored in the history. */
  whisper(data: unknown): Promise<void>;
  /** Stops the handlers at once. */
  unsubscribe(): Promise<void>;
}

export type ErrorCode =
  | "connect_failed"
  | "refused"
  | "token_expired"
  | "closed"
  | "disconnected"
  | "session_lost"
  | "buffer_full"
  | "too_large"
  | "timeout"
  | "cancelled"
  | "stream_broken"
  | "unsupported"
  | "server_error"
  | "bad_json"
  | "rpc"
  | "gap";

export class CryoError extends Error {
  constructor(code: ErrorCode, message: string, rpc?: { code: number; data?: unknown });
  readonly code: ErrorCode;
  /** The JSON-RPC error, if the code is `rpc`. */
  readonly rpc: { code: number; data?: unknown } | undefined;
}
