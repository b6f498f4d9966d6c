/**
 * The operator's console: a page and a JSON API that answer for the whole cluster from any node.
 * {@link io.cryo.internal.console.ConsoleFeature} adds the routes of both.
 *
 * <p>A request to the API meets these classes, in this order:
 *
 * <ol>
 *   <li>{@link io.cryo.internal.console.ConsoleApi} routes it, once {@link io.cryo.internal.console.ConsoleLogin} has
 *       let it in. {@link io.cryo.internal.console.RequestBody} checks its fields, and
 *       {@link io.cryo.internal.console.ApiException} refuses it.
 *   <li>{@link io.cryo.internal.console.ConsoleLists}, {@link io.cryo.internal.console.ConsoleActions} or
 *       {@link io.cryo.internal.console.DeliveryTraces} handles it.
 *   <li>{@link io.cryo.internal.console.ClusterQueries} asks every node, and gathers the answers.
 *   <li>On each node, {@link io.cryo.internal.console.NodeReport} or a {@link io.cryo.internal.console.DeliveryTrace}
 *       answers, in JSON that {@link io.cryo.internal.console.JsonRows} helps to build.
 * </ol>
 */
@NullMarked
package io.cryo.internal.console;

import org.jspecify.annotations.NullMarked;
