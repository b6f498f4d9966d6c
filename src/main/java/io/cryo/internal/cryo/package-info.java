/**
 * The server's side of the Cryo protocol in its three dialects: Cryo 2, Cryo 3 and CAMP. The public classes are shared
 * with the annotated endpoint and the Java client.
 *
 * <ul>
 *   <li>Start: {@link CryoFeature} reads the settings into the {@link CryoContext} and adds the route.
 *   <li>The upgrade: {@link CryoRoute} reads the {@link ClientParameters}, authenticates, and makes a {@link
 *       PendingSession}, which refuses the {@link EndedSids}. {@link RefusalByClose} tells browsers why they are
 *       refused. {@link CryoRefusals} are the reasons that only this protocol has.
 *   <li>The connection: {@link CryoConnection} runs the {@link CaleHandshake}, and converts between bytes and frames
 *       with its {@link ConnectionCodec}. {@link FrameListener}, {@link FrameLink} and {@link FrameToSend} let the
 *       annotated endpoint do that conversion instead.
 *   <li>The session: {@link CryoHandler} passes each received frame to the {@link DialectCheck} and then to the {@link
 *       ClientFrameHandler}, a {@link FrameHandler}. It also drives the {@link Heartbeat} and resumes the session.
 *       {@link CryoMessaging} builds the frames for what the application sends.
 * </ul>
 */
@NullMarked
package io.cryo.internal.cryo;

import org.jspecify.annotations.NullMarked;
