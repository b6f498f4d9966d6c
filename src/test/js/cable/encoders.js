// Encoders for the AnyCable client, built on the libraries that AnyCable's own use.
import msgpack from "@ygoe/msgpack";
import protobuf from "protobufjs";

const schema = protobuf.parse(
  `syntax = "proto3";
  enum Type { data = 0; welcome = 1; disconnect = 2; ping = 3; confirm_subscription = 4; reject_subscription = 5;
              confirm_history = 6; reject_history = 7; }
  enum Command { unknown = 0; subscribe = 1; unsubscribe = 2; message = 3; history = 4; pong = 5; whisper = 6; }
  message Position { string epoch = 2; int64 offset = 3; }
  message History { int64 since = 1; map<string, Position> streams = 2; }
  message Message { Type type = 1; Command command = 2; string identifier = 3; string data = 4; bytes message = 5;
                    string reason = 6; optional bool reconnect = 7; History history = 8; }
  message Reply { Type type = 1; string identifier = 2; bytes message = 3; string reason = 4; optional bool reconnect = 5;
                  string stream_id = 6; string epoch = 7; int64 offset = 8; string sid = 9; bool restored = 10;
                  repeated string restored_ids = 11; }`,
  { keepCase: true },
).root;

const messagePack = {
  encode: (command) => msgpack.serialize(command),
  decode: (frame) => msgpack.deserialize(new Uint8Array(frame)),
};

function protobufReading(replyType) {
  const message = schema.lookupType("Message");
  const reply = schema.lookupType(replyType);
  return {
    encode(command) {
      const data = typeof command.data === "object" ? JSON.stringify(command.data) : command.data;
      return message.encode(message.fromObject({ ...command, data })).finish();
    },
    decode(frame) {
      const fields = reply.toObject(reply.decode(new Uint8Array(frame)), { enums: String, longs: Number });
      return fields.message ? { ...fields, message: msgpack.deserialize(fields.message) } : fields;
    },
  };
}

/** Undefined for JSON, which the client has built in. */
export function encoderFor(protocol) {
  if (protocol.endsWith("msgpack")) return messagePack;
  if (protocol.endsWith("protobuf")) return protobufReading(protocol.includes("-ext-") ? "Reply" : "Message");
  return undefined;
}
