/** Bayeux, as Faye and CometD speak it. */
@NullMarked
package io.cryo.internal.bayeux;

import org.jspecify.annotations.NullMarked;
