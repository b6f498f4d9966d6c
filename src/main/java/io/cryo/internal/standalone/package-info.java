/**
 * The server outside a container. The package {@code http} has its listener, and {@code tyrus} runs its annotated
 * endpoint.
 *
 * <ul>
 *   <li>Starting: {@link io.cryo.internal.standalone.Launcher} is the command line, and logs through
 *       {@link io.cryo.internal.standalone.ConsoleLog}. A {@link io.cryo.internal.standalone.StandaloneServer} joins a
 *       node to a listener.
 *   <li>With CDI: {@link io.cryo.internal.standalone.WeldServer} starts Weld with a
 *       {@link io.cryo.internal.standalone.ServerConfig} and {@link io.cryo.internal.standalone.StandaloneTelemetry}.
 *       {@link io.cryo.internal.standalone.ArchiveClasses} finds classes that should have become beans.
 *   <li>Without CDI: {@link io.cryo.internal.standalone.PlainHost} holds the application's objects.
 *   <li>Monitoring: {@link io.cryo.internal.standalone.MonitoringRoutes} serves metrics and health, each through a
 *       {@link io.cryo.internal.standalone.CoalescingRoute}.
 * </ul>
 */
@NullMarked
package io.cryo.internal.standalone;

import org.jspecify.annotations.NullMarked;
