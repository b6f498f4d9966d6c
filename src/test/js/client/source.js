export { Cipher } from "../../../main/resources/io/cryo/internal/web/cale.js";
export { CODECS, NO_ACK } from "../../../main/resources/io/cryo/internal/web/dialects.js";
export { CryoClient } from "../../../main/resources/io/cryo/internal/web/index.js";
export { backoff } from "../../../main/resources/io/cryo/internal/web/options.js";
