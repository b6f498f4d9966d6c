/** JSON-RPC 2.0 calls from Cryo clients to the application's beans. Set {@code cryo.rpc.enabled=true}. */
@NullMarked
package io.cryo.rpc;

import org.jspecify.annotations.NullMarked;
