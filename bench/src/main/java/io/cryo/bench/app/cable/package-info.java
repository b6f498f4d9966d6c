/** The beans that only the server of the Action Cable fan-out gets. */
@NullMarked
package io.cryo.bench.app.cable;

import org.jspecify.annotations.NullMarked;
