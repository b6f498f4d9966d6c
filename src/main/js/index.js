// The server joins this file and all that it imports into one module (see ModuleJoiner.java). So every import must be
// relative and without an alias, every top-level name must be unique across all files, and only the list below is
// exported.
import { CryoClient } from "./client.js";
import { CryoError } from "./error.js";

export { CryoClient, CryoError };
