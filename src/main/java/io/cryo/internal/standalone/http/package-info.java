/** The standalone server's HTTP/1.1 and TLS, on Grizzly's sockets. */
@NullMarked
package io.cryo.internal.standalone.http;

import org.jspecify.annotations.NullMarked;
