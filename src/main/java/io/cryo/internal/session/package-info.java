/**
 * The sessions of every protocol: who a client is, the order of its callbacks, its limits and its deadlines.
 *
 * <ul>
 *   <li>Opening: the {@link SessionRegistry} opens and finds each {@link Session}, and gives it the shared {@link
 *       SessionContext} and {@link SessionSettings}. {@link SessionCredentials} hold who the client is. A protocol
 *       plugs in as the session's {@link ProtocolHandler}.
 *   <li>A received message passes the {@link RateLimits}, counts against the {@link ReadWindow} and waits in the {@link
 *       CallbackQueue}. It then runs in the {@link SessionScope} and through the {@link ExtensionChain}. {@link
 *       OrderedCommands} keeps a client's commands in order while one of them waits for the broker, and {@link
 *       OpenCalls} fails those that are still unanswered when the session ends.
 *   <li>A sent message starts in {@link AbstractSession} and passes the {@link ExtensionChain}. The protocol's {@link
 *       PlainMessaging} builds it for the {@link io.cryo.internal.session.outbox.Outbox}, and a {@link DeliveryStage}
 *       tells the application how the send ended.
 *   <li>Time: the {@link DeadlineQueue} visits the sessions that have a deadline due. {@link StatusEvents} reports
 *       statistics and changes of writability.
 *   <li>Closing: a {@link SessionEnd} says why, and the {@link EndHooks} clean up.
 * </ul>
 */
@NullMarked
package io.cryo.internal.session;

import org.jspecify.annotations.NullMarked;
