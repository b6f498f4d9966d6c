package io.cryo.cable;

import jakarta.enterprise.context.Dependent;
import jakarta.enterprise.inject.Stereotype;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Makes a class a channel that Action Cable clients can subscribe to.
 *
 * <pre>{@code
 * @CableChannel
 * public class ChatChannel {
 *     @Inject Topics topics;
 *     private String stream;
 *
 *     @OnSubscribe
 *     void join(CableSubscription subscription, String room) {
 *         stream = "chat/" + room;
 *         subscription.streamFrom(stream);
 *     }
 *
 *     @Action
 *     void speak(String text) {
 *         topics.get(stream).publish(text);
 *     }
 * }
 * }</pre>
 *
 * <p>Each subscription has an instance of its own, unless the class declares another scope. The methods of all of a
 * connection's channels run one at a time, in the order of its commands, on worker threads. They may block, and have
 * the request and session scopes active.
 *
 * <p>A method returns {@code void} and is neither private nor static. It may take a {@link CableSubscription}, a {@link
 * io.cryo.CryoSession} and an {@link io.cryo.Identity}. Its other parameters are read from the client's JSON object
 * through JSON-B, by name, and are required unless they are {@code Optional}. If there is just one, and it is a {@code
 * JsonObject} or a record or class of the application's, it gets the whole object. {@code @RolesAllowed}, {@code
 * PermitAll} and {@code DenyAll} apply, on a method or on the class. A method that breaks these rules stops the start.
 */
@Stereotype
@Dependent
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface CableChannel {
    /** The name that clients subscribe to; by default the simple name of the class. */
    String value() default "";

    /**
     * Whether an AnyCable client that reconnects, to any node, gets its subscription back without subscribing again.
     * Its streams, its presence and what was stored with {@link CableSubscription#set} return; the fields of the bean do
     * not, and {@link OnSubscribe} is not called. {@link OnUnsubscribe} is called for each connection that ends.
     */
    boolean restorable() default false;
}
