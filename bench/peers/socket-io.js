import { createServer } from "node:http";
import { Server } from "socket.io";

const http = createServer();
const io = new Server(http, { transports: ["websocket"] });
io.on("connection", (socket) => {
  socket.on("subscribe", (topic) => {
    socket.join(topic);
    socket.emit("subscribed");
  });
  socket.on("publish", (topic, text) => io.to(topic).emit("m", text));
});
http.listen(Number(process.argv[2]), "127.0.0.1");
