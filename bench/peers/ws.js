import { WebSocketServer } from "ws";
import { echoOver } from "./cryo-frames.js";

new WebSocketServer({ host: "127.0.0.1", port: Number(process.argv[2]) }).on("connection", (socket) => {
  const answer = echoOver((frame) => socket.send(frame));
  socket.on("message", (frame) => answer(/** @type {Buffer} */ (frame)));
  socket.on("error", () => socket.terminate());
});
