/**
 * The messages that a session or the Java client has yet to deliver. {@link Outbox} is the entry point and holds the
 * lock for the classes that store messages.
 *
 * <ul>
 *   <li>A sender builds an {@link OutgoingMessage} with a {@link QueuePolicy} and perhaps a {@link SendCallback}.
 *   <li>The message waits in an {@link OutgoingList} of the {@link SendBuffer}. While the session is throttled, it
 *       first waits in the {@link SendQueue}, under the {@link Backpressure} limits and their {@link DropPolicy}.
 *   <li>A {@link BatchWriter}, usually a protocol's subclass of {@link LinkWriter}, encodes and writes it.
 *   <li>The {@link AckTracker} holds it until its acknowledgement.
 *   <li>{@link EndedMessages} calls its callback. {@link TrafficMeters} count the traffic.
 * </ul>
 */
@NullMarked
package io.cryo.internal.session.outbox;

import org.jspecify.annotations.NullMarked;
