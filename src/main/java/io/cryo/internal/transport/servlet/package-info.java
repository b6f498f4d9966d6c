/** The server's edge in a servlet container: its start and stop, upgrades and HTTP routes. */
@NullMarked
package io.cryo.internal.transport.servlet;

import org.jspecify.annotations.NullMarked;
