/** Faye and CometD clients: extensions, services and signatures. Channels are topics, so the rest is in {@link io.cryo.topic}. */
@NullMarked
package io.cryo.bayeux;

import org.jspecify.annotations.NullMarked;
