/**
 * Runs the server inside a CDI container, whether that is an application server's or the standalone server's Weld.
 *
 * <ul>
 *   <li>Start and stop: {@link CryoCdiExtension} is the entry point. It declares the injectable beans, and {@link
 *       LazyNode} creates the server when it is first needed.
 *   <li>Settings: {@link ContainerSettings} reads them through {@link ConfigSettings} if the server has MicroProfile
 *       Config, and otherwise through {@link DefaultSources}.
 *   <li>Threads: {@link ContainerThreads} takes them from Jakarta Concurrency.
 *   <li>The application's beans: {@link KnownBeans} records them, and {@link CdiHost} hands them to the server and fires
 *       its events. {@link ExtensionClasses} finds the classes behind an extension's proxy. {@link UnusedBeans} warns
 *       about the beans that the server will ignore.
 *   <li>During a session's callback: {@link CurrentSession} is the injected session, and {@link SessionBeanContext} and
 *       {@link SessionBeans} implement the session's scope.
 * </ul>
 */
@NullMarked
package io.cryo.internal.cdi;

import org.jspecify.annotations.NullMarked;
