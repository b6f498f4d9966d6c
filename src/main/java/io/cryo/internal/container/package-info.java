/**
 * All that Cryo knows about particular servers. The rest of the code uses the standard APIs and the interfaces {@link
 * io.cryo.internal.container.Container} and {@link io.cryo.internal.container.SocketControl}. {@link
 * io.cryo.internal.container.Containers} chooses the implementation once, at the start.
 *
 * <ul>
 *   <li>Liberty: {@code LibertyContainer}, {@code LibertySocket} and {@code LibertyOutput}.
 *   <li>GlassFish and Payara: {@code GlassFishContainer}, {@code GlassFishSocket}, {@code TyrusFragmentLimit}, {@code
 *         TyrusOutput} and {@link io.cryo.internal.container.UnpackedArchive}.
 *   <li>WildFly: {@code UndertowContainer} and {@code UndertowOutput}.
 *   <li>Tomcat: {@code TomcatContainer}.
 *   <li>The standalone server: {@link io.cryo.internal.container.TyrusHandlers}.
 *   <li>Several servers: {@code GatheringSocket} puts a batch of frames in one write, {@link
 *         io.cryo.internal.container.WeldRequestScope} speeds up the request scope, and {@link
 *         io.cryo.internal.container.ClassLoaderLeakWorkarounds} lets an undeployed application be collected.
 * </ul>
 *
 * <p>A hook is one use of a server's internals. Hooks run through {@code ReflectiveAccess}, which logs a warning and
 * falls back to the standard API when a version of the server lacks them.
 */
@NullMarked
package io.cryo.internal.container;

import org.jspecify.annotations.NullMarked;
