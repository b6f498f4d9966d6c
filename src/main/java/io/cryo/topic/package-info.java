/** Topics: publishing, subscribing, access, filters, history and presence, on one node or a cluster. */
@NullMarked
package io.cryo.topic;

import org.jspecify.annotations.NullMarked;
