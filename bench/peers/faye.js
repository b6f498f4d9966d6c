import { createServer } from "node:http";
// @ts-expect-error Faye has no declarations.
import faye from "faye";

const http = createServer();
new faye.NodeAdapter({ mount: "/faye" }).attach(http);
http.listen(Number(process.argv[2]), "127.0.0.1");
