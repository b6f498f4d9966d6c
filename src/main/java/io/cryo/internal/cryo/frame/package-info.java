/**
 * Cryo's frames, and their bytes in each dialect. Shared by the server and the Java client.
 *
 * <ul>
 *   <li>Bytes: a {@link FrameCodec}, which is a {@link Cryo2Codec} or a {@link Cryo3Codec}, encodes and decodes each
 *       {@link Frame}. {@link FrameFields} holds what the two share.
 *   <li>Receiving: a {@link ReceivedFrame} is a frame, or the reason from a {@link BadFrameException}.
 *   <li>Sending: an {@link OutgoingFrame} waits in the outbox, and {@link AckNumbers} converts its number.
 *   <li>This project's additions to the protocol: {@link Notices} in error frames, and the escape of {@link
 *       LiteralText}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.cryo.frame;

import org.jspecify.annotations.NullMarked;
