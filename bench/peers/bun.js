import { serve } from "bun";
import { echoOver } from "./cryo-frames.js";

serve({
  hostname: "127.0.0.1",
  port: Number(process.argv[2]),
  fetch(request, server) {
    return server.upgrade(request, { data: {} }) ? undefined : new Response(null, { status: 426 });
  },
  websocket: {
    data: /** @type {{ answer?: (frame: Buffer) => void }} */ ({}),
    open(socket) {
      socket.data.answer = echoOver((frame) => socket.send(frame));
    },
    message(socket, frame) {
      socket.data.answer?.(/** @type {Buffer} */ (frame));
    },
  },
});
