package io.cryo.runtimes;

import io.cryo.topic.Topics;
import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;

/** Publishes on one of the container's threads, which outlive the application. */
@WebServlet("/publish")
@SuppressWarnings("serial")
public class PublishingServlet extends HttpServlet {
    @Inject
    Topics topics;

    @Override
    protected void doGet(HttpServletRequest request, HttpServletResponse response) {
        topics.get("news").publish("from a request").toCompletableFuture().join();
    }
}
