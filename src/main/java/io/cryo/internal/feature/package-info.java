/**
 * The interface {@link io.cryo.internal.feature.Feature}, by which protocols and services plug into a node, and the
 * {@link io.cryo.internal.feature.ServerContext} that they share.
 */
@NullMarked
package io.cryo.internal.feature;

import org.jspecify.annotations.NullMarked;
