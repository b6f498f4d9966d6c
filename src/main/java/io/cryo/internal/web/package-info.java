/** Files that the server serves to browsers. */
@NullMarked
package io.cryo.internal.web;

import org.jspecify.annotations.NullMarked;
