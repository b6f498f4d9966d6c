package io.cryo.internal.rpc;

import io.cryo.internal.beans.BadArgumentsException;
import io.cryo.internal.beans.BeanMethod;
import io.cryo.internal.beans.ExceptionUnwrapper;
import io.cryo.internal.json.Json;
import io.cryo.internal.session.Session;
import io.cryo.internal.util.Host;
import io.cryo.internal.util.Log;
import io.cryo.internal.util.ThrottledWarning;
import io.cryo.internal.util.Timers;
import io.cryo.rpc.ErrorMapper;
import io.cryo.rpc.RpcException;
import io.cryo.rpc.RpcMethod;
import jakarta.json.JsonObject;
import java.lang.reflect.InvocationTargetException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** A method of the application that carries {@link RpcMethod}. */
record BeanProcedure(Host.Bean bean, BeanMethod method, List<ErrorMapper> mappers, ThrottledWarning denials)
        implements Procedure {
    private static final Log LOG = Log.of(BeanProcedure.class);

    /**
     * Finds all such methods by name. Throws {@link IllegalArgumentException}, naming a method that cannot be served.
     */
    static Map<String, BeanProcedure> findAll(Host host, Timers timers) {
        List<ErrorMapper> mappers = host.components(ErrorMapper.class);
        ThrottledWarning denials = new ThrottledWarning(LOG, timers);
        Map<String, BeanProcedure> byName = new HashMap<>();
        for (Host.Bean bean : host.beans(type -> BeanMethod.existsIn(type, RpcMethod.class))) {
            for (BeanMethod method : BeanMethod.findAll(host, bean, RpcMethod.class)) {
                String given = method.method().getAnnotation(RpcMethod.class).value();
                String name = given.isEmpty() ? method.method().getName() : given;
                if (name.startsWith("cryo.") || name.startsWith("rpc.")) {
                    throw method.fault("has the reserved name " + name);
                }
                BeanProcedure duplicate = byName.get(name);
                if (duplicate == null
                        || (bean.isAlternative() && !duplicate.bean().isAlternative())) {
                    byName.put(name, new BeanProcedure(bean, method, mappers, denials));
                } else if (bean.isAlternative() == duplicate.bean().isAlternative()) {
                    throw method.fault("has the name " + name + ", as " + duplicate.method() + " does");
                }
            }
        }
        return byName;
    }

    @Override
    public CompletionStage<String> call(RpcCall call) throws BadArgumentsException {
        if (!method.permits(call.session().identity())) {
            throw new RpcException(RpcException.DENIED, "Access denied");
        }
        Object[] arguments = call.params() instanceof JsonObject named
                ? method.bind(named)
                : method.bind(call.params().asJsonArray());
        Host.Instance instance = bean.instance();
        // A dependent-scoped bean must live until its answer is sent, which may be after the method has returned.
        call.replied().thenRun(instance::close);
        Object result;
        try {
            result = method.invoke(instance.get(), arguments, call.session());
        } catch (InvocationTargetException thrown) {
            return CompletableFuture.failedFuture(translate(thrown, call.session()));
        }
        return result instanceof CompletionStage<?> later
                ? later.thenApply(BeanProcedure::write)
                        .exceptionallyCompose(
                                thrown -> CompletableFuture.failedFuture(translate(thrown, call.session())))
                : CompletableFuture.completedFuture(write(result));
    }

    /** Maps what the method threw to the error that the caller gets. */
    private Throwable translate(Throwable thrown, Session session) {
        Throwable failure = ExceptionUnwrapper.unwrap(thrown);
        if (failure instanceof RpcException) {
            return failure;
        }
        for (ErrorMapper mapper : mappers) {
            Optional<RpcException> mapped = mapper.toError(failure);
            if (mapped.isPresent()) {
                return mapped.get();
            }
        }
        if (ExceptionUnwrapper.isEjbDenial(failure)) {
            denials.warn(ExceptionUnwrapper.explainDenial(session, method));
            return new RpcException(RpcException.DENIED, "Access denied");
        }
        return ExceptionUnwrapper.asViolations(failure)
                .map(Throwable.class::cast)
                .orElse(failure);
    }

    private static String write(@Nullable Object result) {
        return Json.write(result instanceof Optional<?> optional ? optional.orElse(null) : result);
    }
}
