package io.cryo.runtimes.app;

import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

@WebServlet(
        name = "own",
        urlPatterns = {"/own/page", "/faye/auth", "/api/*"})
/** The application's own servlet, which must keep working beside Cryo. */
@SuppressWarnings("serial")
public class OwnServlet extends HttpServlet {
    @Override
    protected void doPost(HttpServletRequest request, HttpServletResponse response) throws IOException {
        response.getOutputStream().write(request.getInputStream().readAllBytes());
    }
}
