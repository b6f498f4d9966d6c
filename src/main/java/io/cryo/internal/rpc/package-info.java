/** JSON-RPC 2.0 in Cryo's text messages: the application's methods and the server's own. */
@NullMarked
package io.cryo.internal.rpc;

import org.jspecify.annotations.NullMarked;
