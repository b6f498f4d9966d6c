/**
 * Action Cable's frames and their encodings. Nothing here knows a session.
 *
 * <ul>
 *   <li>{@link CableDialect} chooses an {@link Encoding} by the client's subprotocol.
 *   <li>An encoding decodes a {@link CableCommand}, which may hold a {@link HistoryRequest}, and encodes a {@link Reply}.
 *   <li>The encodings are {@link JsonEncoding}, {@link MessagePackEncoding} with {@link MessagePackValues}, {@link
 *       ProtobufEncoding} with {@link ProtobufCommands}, and {@link SseEncoding} with {@link SseEventIds}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.cable.codec;

import org.jspecify.annotations.NullMarked;
