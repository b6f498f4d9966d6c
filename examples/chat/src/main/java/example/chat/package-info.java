/** A chat room. Start at {@link example.chat.Room}. */
@NullMarked
package example.chat;

import org.jspecify.annotations.NullMarked;
