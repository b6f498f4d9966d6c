/** The broker of a cluster. Only this package, bar its settings, needs Lettuce. */
@NullMarked
package io.cryo.internal.broker.redis;

import org.jspecify.annotations.NullMarked;
