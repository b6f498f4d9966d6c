/** The broker of a single node. */
@NullMarked
package io.cryo.internal.broker.memory;

import org.jspecify.annotations.NullMarked;
