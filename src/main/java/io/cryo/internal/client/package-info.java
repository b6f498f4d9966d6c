/** The Java client's connection, built from the parts that the server uses. */
@NullMarked
package io.cryo.internal.client;

import org.jspecify.annotations.NullMarked;
