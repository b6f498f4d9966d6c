package io.cryo.runtimes;

import io.cryo.rpc.RpcMethod;
import jakarta.enterprise.context.ApplicationScoped;

/** A bean that must fail its deployment. */
@ApplicationScoped
public class Misnamed {
    @RpcMethod("cryo.mine")
    public int trespass() {
        return 1;
    }
}
