/**
 * Cryo inside a web application, on the standard servlet API.
 *
 * <p>{@code CryoInitializer} adds a {@code WebModule}, which starts the server and registers {@code CryoFilter} ahead
 * of the application's filters. That gives each request to the {@code RequestRouter}. A request for one of Cryo's routes
 * first goes through the application's filters ({@code FilterPass}). It is then upgraded by an {@code Upgrader}, or
 * served as a {@code ServletExchange}. {@code ContainerLogins} takes over the container's login.
 */
@NullMarked
package io.cryo.internal.transport.servlet;

import org.jspecify.annotations.NullMarked;
