package example.orders;

import io.cryo.rpc.RpcException;
import io.cryo.rpc.RpcMethod;
import io.cryo.topic.Message;
import io.cryo.topic.Topics;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.enterprise.event.TransactionPhase;
import jakarta.inject.Inject;
import jakarta.validation.constraints.NotBlank;

/** Connects the application to Cryo. No other class uses Cryo. */
@ApplicationScoped
public class LiveOrders {
    @Inject
    Topics topics;

    @Inject
    Orders orders;

    /** Sends the changed order to each of the customer's open pages, once the transaction has committed. */
    void onChange(@Observes(during = TransactionPhase.AFTER_SUCCESS) Order order) {
        topics.user(order.getCustomer()).send(Message.of(order));
    }

    /** Runs as the logged-in user, so the EJB checks the role and sees the caller as it does behind JAX-RS. */
    @RpcMethod
    public void cancel(@NotBlank String id) {
        if (!orders.cancel(id)) {
            throw new RpcException(404, "You have no such order");
        }
    }
}
