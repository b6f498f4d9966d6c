import { createServer } from "node:http";
import { Server } from "socket.io";

const [port, redisPort] = process.argv.slice(2).map(Number);

/** The options of one node among several. State recovery is Socket.IO's counterpart of a topic's history. */
async function clusterOptions() {
  const { createAdapter } = await import("@socket.io/redis-streams-adapter");
  const { Redis } = await import("ioredis");
  const redis = new Redis({ host: "127.0.0.1", port: redisPort, enableAutoPipelining: true });
  return { adapter: createAdapter(redis, { onlyPlaintext: true }), connectionStateRecovery: {} };
}

const http = createServer();
const io = new Server(http, { transports: ["websocket"], ...(redisPort ? await clusterOptions() : {}) });
io.on("connection", (socket) => {
  socket.on("subscribe", (topic) => {
    socket.join(topic);
    socket.emit("subscribed");
  });
  socket.on("publish", (topic, text) => io.to(topic).emit("m", text));
});
http.listen(port, "127.0.0.1");
