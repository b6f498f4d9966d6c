/**
 * All that Cryo knows about particular servers. The rest of the code uses the standard APIs and the interface {@link
 * io.cryo.internal.container.Container}, which {@link io.cryo.internal.container.Containers} chooses once at the start.
 *
 * <p>There is one implementation for each family: {@code LibertyContainer}, {@code GlassFishContainer} (Payara too),
 * {@code UndertowContainer} (WildFly), {@code TomcatContainer}, and {@code TyrusContainer} for the standalone server.
 * They reach beneath the standard APIs through {@code ReflectiveAccess}, which warns when a version is built otherwise.
 */
@NullMarked
package io.cryo.internal.container;

import org.jspecify.annotations.NullMarked;
