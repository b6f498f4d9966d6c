/**
 * The named byte streams of Cryo 3 and CAMP. Shared by the server and the Java client. {@link SessionStreams} is the
 * entry point, and the {@link StreamContext} holds the settings.
 *
 * <ul>
 *   <li>Sending: a stream waits in {@link PendingStarts} until the peer is ready. A {@link StreamWriter} then reads it
 *       from a {@link ChunkSource}, which is a file, an input stream or a {@link PublisherSource}.
 *   <li>Receiving: {@link IncomingStreams} has a {@link StreamReader} for each stream, whose chunks wait in a {@link
 *       ChunkBuffer}. The application reads them through a {@link ChunkInputStream}, a {@link ChunkPublisher} or a
 *       {@link FileSink}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.cryo.stream;

import org.jspecify.annotations.NullMarked;
