/**
 * Sessions, their events, authentication and extensions: all that a Cryo application needs.
 *
 * <ul>
 *   <li>Who may connect: a {@link io.cryo.TokenValidator} or {@link io.cryo.IdentityValidator} marked {@link
 *       io.cryo.Cryo} gives each client its {@link io.cryo.Identity}.
 *   <li>CDI events to observe: {@link io.cryo.SessionOpened}, {@link io.cryo.TextReceived}, {@link
 *       io.cryo.BinaryReceived}, {@link io.cryo.StreamReceived} and {@link io.cryo.SessionClosed} are the main ones.
 *   <li>Sending: {@link io.cryo.CryoSession} is one client, and {@link io.cryo.CryoServer} has all of this node's.
 *       {@link io.cryo.Delivery} says how a send ended. To reach many clients, use {@link io.cryo.topic.Topics}.
 *   <li>Changing messages on their way: {@link io.cryo.CryoExtension}.
 *   <li>Running without a container: {@link io.cryo.EmbeddedServer} and {@link io.cryo.Main}.
 * </ul>
 *
 * <p>Here and in the sub-packages, later releases may add enum constants, record components (keeping the constructors
 * that exist) and methods of interfaces. So do not deconstruct the records in patterns, and implement only the
 * interfaces that are meant for applications, such as validators, extensions, policies, filters and listeners. New
 * methods of those will have defaults.
 */
@NullMarked
package io.cryo;

import org.jspecify.annotations.NullMarked;
