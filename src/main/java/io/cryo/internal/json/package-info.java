/**
 * Reads and writes JSON. There is one way for each job:
 *
 * <ul>
 *   <li>Our own messages are written with {@link JsonObjectWriter}, and never by joining strings.
 *   <li>The application's objects are bound with JSON-B, through {@link Json#write} and {@link Json#read}. {@link
 *       ExactFit} refuses a client's value that JSON-B would silently change.
 *   <li>Received text is parsed into a JSON-P tree by {@link Json#parse}. Code that edits or merges such trees, as a
 *       Bayeux extension and the console do, turns the result back into text with {@link Json#serialize}. {@link
 *       JsonOutline} reads a few members of a text that is too large for a tree.
 * </ul>
 */
@NullMarked
package io.cryo.internal.json;

import org.jspecify.annotations.NullMarked;
