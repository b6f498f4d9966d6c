/**
 * Assembles one running server. A {@link io.cryo.internal.server.Node} creates the shared context and installs the
 * {@link io.cryo.internal.server.Features} in it.
 */
@NullMarked
package io.cryo.internal.server;

import org.jspecify.annotations.NullMarked;
