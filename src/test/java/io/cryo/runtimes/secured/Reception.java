package io.cryo.runtimes.secured;

import io.cryo.CryoSession;
import io.cryo.Identity;
import io.cryo.TextReceived;
import io.cryo.rpc.RpcMethod;
import jakarta.annotation.security.RolesAllowed;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Inject;
import java.util.TreeSet;

/** Answers a client with the name and the roles of its identity. */
@ApplicationScoped
public class Reception {
    @Inject
    CryoSession session;

    void onText(@Observes TextReceived event) {
        if (event.text().equals("who")) {
            Identity identity = session.identity();
            session.sendText(identity.name() + " " + new TreeSet<>(identity.roles()));
        }
    }

    @RpcMethod
    @RolesAllowed("clerk")
    public String file() {
        return "filed";
    }
}
