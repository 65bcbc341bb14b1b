package io.totostreams.model.internal.hub;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.util.concurrent.CompletableFuture;

/** Gives one caller the start of an answer, and then more and more of it until the caller hangs up. */
public final class EndlessServer implements AutoCloseable {
    final CompletableFuture<Exception> hungUp = new CompletableFuture<>();

    private final ServerSocket server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());

    public EndlessServer(String start, byte[] more) throws IOException {
        new Thread(() -> answer(start, more)).start();
    }

    public URI url() {
        return URI.create("http://127.0.0.1:" + server.getLocalPort());
    }

    @Override
    public void close() throws IOException {
        server.close();
    }

    private void answer(String start, byte[] more) {
        try (Socket caller = server.accept()) {
            caller.getInputStream().read();
            caller.getOutputStream().write(start.getBytes(UTF_8));
            while (!server.isClosed()) {
                caller.getOutputStream().write(more);
                Thread.sleep(50);
            }
        } catch (IOException | InterruptedException e) {
            hungUp.complete(e);
        }
    }
}
