/** Topics between sessions and the broker. Protocols start at {@link io.cryo.internal.topic.TopicHub}. */
@NullMarked
package io.cryo.internal.topic;

import org.jspecify.annotations.NullMarked;
