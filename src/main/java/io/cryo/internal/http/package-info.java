/** HTTP requests and routes, written once for containers and the standalone server. */
@NullMarked
package io.cryo.internal.http;

import org.jspecify.annotations.NullMarked;
