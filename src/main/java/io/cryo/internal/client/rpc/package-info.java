/** The Java client's JSON-RPC: calls, and topics on top of them. Only this needs JSON. */
@NullMarked
package io.cryo.internal.client.rpc;

import org.jspecify.annotations.NullMarked;
