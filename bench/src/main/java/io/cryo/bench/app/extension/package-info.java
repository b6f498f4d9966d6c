/** The beans that only the server of the extension's measurement gets. */
@NullMarked
package io.cryo.bench.app.extension;

import org.jspecify.annotations.NullMarked;
