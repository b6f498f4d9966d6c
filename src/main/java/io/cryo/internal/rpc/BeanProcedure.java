package io.cryo.internal.rpc;

import io.cryo.internal.beans.BadArgumentsException;
import io.cryo.internal.beans.BeanMethod;
import io.cryo.internal.json.Json;
import io.cryo.internal.runtime.Host;
import io.cryo.rpc.RpcException;
import io.cryo.rpc.RpcMethod;
import jakarta.json.JsonObject;
import java.lang.reflect.InvocationTargetException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** A method of the application that carries {@link RpcMethod}. */
record BeanProcedure(Host.Bean bean, BeanMethod method) implements Procedure {
    /** Throws {@link IllegalArgumentException}, naming the method, if one cannot be served. */
    static Map<String, BeanProcedure> findAll(Host host) {
        Map<String, BeanProcedure> byName = new HashMap<>();
        for (Host.Bean bean : host.beans(type -> BeanMethod.existsIn(type, RpcMethod.class))) {
            for (BeanMethod method : BeanMethod.findAll(bean.type(), RpcMethod.class)) {
                String given = method.method().getAnnotation(RpcMethod.class).value();
                String name = given.isEmpty() ? method.method().getName() : given;
                if (name.startsWith("cryo.") || name.startsWith("rpc.")) {
                    throw method.fault("has the reserved name " + name);
                }
                BeanProcedure twin = byName.put(name, new BeanProcedure(bean, method));
                if (twin != null) {
                    throw method.fault("has the name " + name + ", as " + twin.method() + " does");
                }
            }
        }
        return byName;
    }

    @Override
    public CompletionStage<String> call(Call call) throws BadArgumentsException, InvocationTargetException {
        if (!method.permits(call.session().identity())) {
            throw new RpcException(RpcException.DENIED, "Access denied");
        }
        Object[] arguments = call.params() instanceof JsonObject named
                ? method.bind(named)
                : method.bind(call.params().asJsonArray());
        Host.Instance instance = bean.instance();
        // A dependent bean must outlive an answer that comes later.
        call.replied().thenRun(instance::close);
        Object result = method.invoke(instance.get(), arguments, call.session());
        return result instanceof CompletionStage<?> later
                ? later.thenApply(BeanProcedure::write)
                : CompletableFuture.completedFuture(write(result));
    }

    private static String write(@Nullable Object result) {
        return Json.write(result instanceof Optional<?> optional ? optional.orElse(null) : result);
    }
}
